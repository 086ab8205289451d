"""What `submit` reads ahead for a command that has no workers, and so cannot be rehearsed."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from hppflow.core.errors import InputError
from hppflow.study.load import load_study, parse_changes
from hppflow.study.open import open_study, open_trading


def check_inputs(name: str, given: Mapping[str, Any]) -> None:
    """Refuse a missing file or a bad study. `given` has options by flag, arguments by name."""
    for key in ("--designs", "--measured", "TABLE.csv", "FILE"):
        path = given.get(key)
        if isinstance(path, str | Path) and not Path(path).expanduser().exists():
            raise InputError("there is no such file", "Check the path.", path)
    if not (study := given.get("STUDY")):
        return
    changes = parse_changes(given.get("--set"))
    out = Path(given["--out"]).expanduser() if given.get("--out") else None
    if name == "operate":
        window = {f"trading.{key}": given[f"--{key}"] for key in ("start", "days")}
        open_trading(study, changes | {k: v for k, v in window.items() if v is not None}, out)
    elif name in ("calibrate", "score-forecasts"):  # their data need not be whole years
        load_study(study, changes)
    else:
        open_study(study, changes, out)
