"""A buyer's demand by month and time of day, from a table to the shares that a contract holds."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any, Literal

from hppflow.core.errors import InputError
from hppflow.core.params import problem, validate
from hppflow.readers.source import TableFile


class DemandTable(TableFile):
    """A table with a day for each month."""

    unit: Literal["MW", "kW", "%", "share"] | None = None
    """Needed unless all its values are shares of the contracted MW."""


def with_demand(contract: Any, folder: Path | None) -> Any:
    """A contract whose `demand`, if it names a table, holds that table's shares.

    A run then keeps the numbers in its study, and needs the file no more.
    """
    given = contract.get("demand") if isinstance(contract, Mapping) else None
    if not isinstance(given, str | PathLike | Mapping) or contract.get("kind") != "fdre":
        return contract
    try:
        shares = _shares(validate(DemandTable, given, folder=folder), contract.get("contracted_mw"))
    except InputError as error:
        where = ", ".join(str(part) for part in (error.file, error.place) if part)
        cause = f"{where}: {error.cause}" if where else error.cause
        raise problem(cause, error.cure, "demand") from None
    return {**contract, "demand": shares}


def _shares(file: DemandTable, contracted_mw: Any) -> list[list[float]]:
    from hppflow.readers.day_tables import read_day_table  # pyarrow is slow to import

    values = read_day_table(file)
    if file.unit in ("MW", "kW"):
        if not (isinstance(contracted_mw, int | float) and 1e-6 < contracted_mw < 1e15):
            cure = "Give market.contract.contracted_mw, of which the demand is a share."
            raise InputError(f"this demand is in {file.unit}", cure, file.path)
        whole = contracted_mw * (1000 if file.unit == "kW" else 1)
    else:
        whole = 100 if file.unit == "%" else 1
    if (top := values.max()) > whole:
        cause = f"the demand reaches {top:g}, and the contracted MW are {whole:g} in this unit"
        cure = "Check `unit` and contracted_mw."
        if file.unit is None:
            cause = f"the demand reaches {top:g}, so it is not in shares of the contracted MW"
            cure = "Give `unit: MW`, kW or '%' beside the file's `path`."
        raise InputError(cause, cure, file.path)
    if top < whole / 50:
        cause = f"the demand never passes {top / whole:.1%} of the contracted MW"
        raise InputError(
            cause, "Check `unit`. A spreadsheet's percent cells are shares.", file.path
        )
    return list((values / whole).tolist())
