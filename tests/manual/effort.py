"""The least effort at which each command still goes through all of its stages."""

from hppflow.jobs.cosize import programme
from hppflow.plant.table_recipes import WakeRecipe
from hppflow.search import trust
from hppflow.study.campaign_file import CampaignFile
from hppflow.study.load import with_changes
from hppflow.study.schema import Study

STUDY = {
    "search": {"sample_size": 8, "surrogate_rounds": 0, "polish": False, "max_evaluations": 12},
    "market.step_minutes": None,
    "risk.yield_points": 5,
    "cosize.mixes": False,
    "compliance": {"curve": [], "strategies": False, "mixes": False},
    "layout.search": {"evaluations": 24, "runs": 1, "layouts": 1, "polish_moves": 10},
    "surrogate.plants": 11,
    "surrogate.test_plants": 2,
    "surrogate.samples": 4000,
    "surrogate.networks": [{"widths": [8]}],
}
FLAGS = {"--replay-hours": "0.17", "--speed": "300"}
WAKES = {
    "turbines": [1, 128],
    "sampling": [{"up_to_turbines": 128, "layouts": 1, "directions": 5}],
}
EXAMPLES = {"india": "india-good-solar", "europe": "denmark-good-wind", "all": "uk-brighton"}


def reduce_effort(patch, words):
    """Cut the effort in what a command reads, but for keys that it sets. Returns its words."""
    # Co-sizing takes no longer for a long life, and in a short one it would build nothing.
    life = {} if "cosize" in words else {"assumptions.finance.life_years": 1}
    typed = {word.partition("=")[0] for word in words if "=" in word}
    changes = {key: value for key, value in (STUDY | life).items() if key not in typed}
    _before_checks(patch, Study, lambda study: with_changes(study, changes))
    _before_checks(patch, WakeRecipe, lambda recipe: recipe | WAKES)
    _before_checks(patch, CampaignFile, _fewer_sites)
    patch.setattr(programme, "steps_to_join", lambda case, _: round(6 / case.step_h))
    patch.setattr(trust, "_POINTS_PER_AXIS", 3)
    changed = [FLAGS.get(flag, word) for flag, word in zip(["", *words], words, strict=False)]
    if words[:2] == ["weather", "fetch"] and "--years" in words:
        at = words.index("--years") + 1
        changed[at] = words[at][-4:]
    if words[:1] == ["operate"] and "--days" not in words:
        changed += ["--days", "7"]
    return changed


def _before_checks(patch, model, change):
    expand = model.expand
    patch.setattr(model, "expand", lambda v: expand(change(v) if isinstance(v, dict) else v))


def _fewer_sites(campaign):
    sites = campaign["sites"]
    if isinstance(sites, dict) and isinstance(group := sites.get("examples"), str):
        sites = sites | {"examples": EXAMPLES.get(group, group)}
    return campaign | {"sites": sites, "refine": min(campaign.get("refine", 0), 1)}
