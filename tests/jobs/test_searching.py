from dataclasses import replace

import pytest

from hppflow.core.executor import InlineExecutor
from hppflow.jobs.evaluations import Evaluations
from hppflow.jobs.searching import may_sketch, run_search
from hppflow.jobs.verdicts import winner_of
from hppflow.lifetime.goals import Limits
from hppflow.search.optimiser import Search
from hppflow.study.open import open_study
from hppflow.study.space import DesignSpace
from tests.studies import profile_study


def value(design):
    return -((design.solar_mw / 900 - 0.4) ** 2) - (design.tilt_deg / 50 - 0.6) ** 2


def test_a_search_that_is_cut_short_keeps_what_its_descent_had_gained():
    search = {"sample_size": 4, "surrogate_rounds": 0, "max_evaluations": 14}
    design = {"solar_mw": [1, 900], "tilt_deg": [0, 50]}
    prepared = open_study("example:india-good-solar", {"search": search, "design": design})
    space, values = DesignSpace(prepared.rules), []

    def fetch(designs):
        values.extend(map(value, designs))
        return [{"metrics": {"npv_over_capex": value(design)}} for design in designs]

    found = run_search(prepared.study, space, Search(space, prepared.study.search, 0), fetch)
    assert not found.ended
    assert max(map(value, found.records)) == max(values) > max(values[:4])


def test_a_sketch_guides_the_descent_but_never_wins():
    changes = {"search": {"sample_size": 4, "surrogate_rounds": 0}}
    changes["design"] = {"solar_mw": [1, 900], "tilt_deg": [0, 50]}
    prepared = open_study("example:india-good-solar", changes)
    study, space, sketched = prepared.study, DesignSpace(prepared.rules), []

    def fetch(designs):
        return [{"metrics": {"npv_over_capex": value(design)}} for design in designs]

    def sketch(designs):
        sketched.extend(designs)
        return [{"sketch": {"npv_over_capex": value(design) + 1}} for design in designs]

    found = run_search(study, space, Search(space, study.search, 0), fetch, sketch=sketch)
    assert sketched
    assert all("metrics" in record for record in found.records.values())
    best = winner_of(study, found.records)
    assert (best.solar_mw, best.tilt_deg) == pytest.approx((360, 30), rel=0.01)

    assert may_sketch(study.replace(limits=Limits(max_capex=1e9)), prepared.case)
    assert not may_sketch(study.replace(limits=Limits(min_capacity_factor=0.3)), prepared.case)


def test_stored_sketches_are_reused_but_never_as_evaluations(tmp_path):
    prepared = open_study(profile_study(tmp_path), {"assumptions.finance.life_years": 10})
    case, stored = prepared.case, []
    plant = prepared.rules.design({"solar_mw": 100})[0]
    designs = [plant, replace(plant, turbines=0, solar_mw=0, battery_mw=0)]

    def fetch(sketched):
        evaluations = Evaluations(case, InlineExecutor(), list(stored), stored.extend)
        return evaluations.fetch(designs, lambda: None, sketched)

    rough, exact = fetch(sketched=True), fetch(sketched=False)
    assert (fetch(sketched=True), fetch(sketched=False)) == (rough, exact)
    assert stored == rough + exact
    assert "metrics" not in rough[0]
    assert rough[0]["sketch"]["aep_gwh"] == pytest.approx(exact[0]["metrics"]["aep_gwh"], rel=1e-3)
    assert rough[1]["error"] == exact[1]["error"]
