"""The campaign file: a base study, sites and scenarios."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Discriminator, Field, Tag, model_validator

from hppflow.core.errors import InputError
from hppflow.core.params import FilePath, Params, located, problem, validate
from hppflow.readers.source import Label
from hppflow.readers.yaml_files import read_yaml
from hppflow.search.settings import Effort
from hppflow.study.load import Changes, parse_changes, with_changes

StudyChanges = dict[str, Any]


def _with_norway(zones: Mapping[Any, Any]) -> dict[Any, Any]:
    """YAML reads the country code NO as false."""
    return {"NO" if name is False else name: keys for name, keys in zones.items()}


Zones = Annotated[
    Annotated[FilePath, Tag("file")]
    | Annotated[dict[Label, StudyChanges | None], BeforeValidator(_with_norway), Tag("names")],
    Discriminator(lambda value: "names" if isinstance(value, Mapping) else "file"),
]


class CubeSites(Params):
    """A site at every land cell of a weather cube."""

    path: FilePath
    """The cube."""
    box: tuple[float, float, float, float] | None = None
    """Only cells between two opposite corners: latitude, longitude, latitude, longitude."""
    polygon: FilePath | None = None
    """Only cells inside the polygons of this GeoJSON file."""

    @classmethod
    def expand(cls, value: Any) -> Any:
        return {"path": value} if isinstance(value, str) else value


class Sites(Params):
    """Where the sites come from. Several sources may be given."""

    table: FilePath | None = None
    """A table with a row for each site: its name, and columns that are study keys."""
    cube: CubeSites | None = None
    examples: list[str] | None = None
    """Names of examples; `india`, `europe` and `all` stand for several."""

    @classmethod
    def expand(cls, value: Any) -> Any:
        if isinstance(value, str):
            return {"table": value}
        if isinstance(value, Mapping) and isinstance(value.get("examples"), str):
            return {**value, "examples": [value["examples"]]}
        return value

    @model_validator(mode="after")
    def _check_any(self) -> Self:
        if not (self.table or self.cube or self.examples):
            raise problem("there are no sites", "Give table, cube or examples.")
        return self


class CampaignFile(Params):
    """Many sizings: every site under every scenario."""

    name: Label = ""
    """A title for the report."""
    study: FilePath | None = None
    """The base study, which may lack what the sites give. Examples need none."""
    set: StudyChanges = Field(default_factory=dict)
    """Dotted study keys and their values for every site. A site's own values come after them."""
    sites: Sites
    zones: Zones | None = None
    """Study keys for groups of sites: a GeoJSON file whose polygons have them as properties, or
    the keys under each name in the table's column `zone` or `country`."""
    scenarios: dict[Label, Annotated[dict[Label, StudyChanges | None], Field(min_length=1)]] = (
        Field(default_factory=dict)
    )
    """Questions, each with named answers that change study keys. All combinations are sized."""
    effort: Effort = "full"
    """`screen` starts from the neighbours' winners, and skips the LPs, the series and the audit."""
    refine: Annotated[int, Field(ge=0)] | list[Label] = 0
    """After a screening, size this many of each scenario's best sites, or these sites, in full."""


def load_campaign_file(path: Path, changes: Changes = None) -> CampaignFile:
    """Read and check a campaign. A change to a key that campaigns lack is one to every study."""
    data = read_yaml(path)
    if not isinstance(data, dict):
        raise InputError("this is not a campaign: it has no keys", "Give at least `sites`.", path)
    if "site" in data and "sites" not in data:
        raise InputError("this is a study, not a campaign", "Size it with `hppflow size`.", path)
    typed = located(parse_changes(changes), Path())
    own = {k: v for k, v in typed.items() if k.split(".")[0] in CampaignFile.model_fields}
    own = {k: v for k, v in own.items() if not k.startswith(("study.", "set."))}
    file = validate(CampaignFile, with_changes(data, own), path, path.parent)
    rest = {
        k.removeprefix("study.").removeprefix("set."): v for k, v in typed.items() if k not in own
    }
    kept = {key: value for key, value in file.set.items() if key not in rest}
    return file.replace(
        set=located(kept, path.parent) | rest,
        scenarios=located(file.scenarios, path.parent),
        zones=located(file.zones, path.parent) if isinstance(file.zones, dict) else file.zones,
    )
