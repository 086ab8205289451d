"""The base of every parameter model, and validation that speaks the user's language."""

import os
import re
from collections.abc import Iterator, Mapping
from os import PathLike, fspath
from pathlib import Path
from typing import Annotated, Any, Literal, Self, TypeVar, get_args, get_origin
from zoneinfo import ZoneInfo, available_timezones

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    ValidationInfo,
    model_validator,
)
from pydantic_core import ErrorDetails, PydanticCustomError

from hppflow.core.errors import InputError, suggest

EXAMPLE_PREFIX = "example:"

Share = Annotated[float, Field(ge=0, le=1)]
Loss = Annotated[float, Field(ge=0, lt=1)]
Amount = Annotated[float, Field(ge=0, le=1e15)]
Positive = Annotated[float, Field(gt=0, le=1e15)]
MONEY = "money"
Money = Annotated[float, Field(ge=0, le=1e15), MONEY]
"""An amount in the study's currency; a preset's is converted at the exchange rate."""


class Params(BaseModel):
    """Frozen, finite, and closed to unknown keys. A field's docstring is its documentation."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, use_attribute_docstrings=True
    )

    @classmethod
    def expand(cls, value: Any) -> Any:
        """Turn a model's short form, such as a bare path, into its mapping."""
        return value

    @model_validator(mode="before")
    @classmethod
    def _check_keys(cls, value: Any) -> Any:
        value = cls.expand(value)
        if isinstance(value, Mapping):
            for key, item in value.items():
                if key not in cls.model_fields:
                    raise problem("unknown key", _key_cure(str(key), cls), str(key))
                if isinstance(item, int) and abs(item) > 1e300:
                    raise problem("this number is too large", "Correct it.", key)
                if isinstance(item, float) and 0 < abs(item) < 1e-100:
                    raise problem("this number is too small to compute with", "Correct it.", key)
                # pydantic would read `yes` as the number 1
                if isinstance(item, bool) and not _takes_bool(cls.model_fields[key].annotation):
                    cause = f"{str(item).lower()} (or yes, no, on, off) is not a value for this key"
                    raise problem(cause, "Give a number, or put text in quotes.", key)
        return value

    def replace(self, **changes: Any) -> Self:
        """A copy with some fields changed. The new values are not checked."""
        return self.model_copy(update=changes)


# Where the nearest spelling is another quantity, which would be accepted and give a wrong answer.
_FALSE_FRIENDS = {
    ("interest_rate", "discount_rate"): "The loan's terms stand under assumptions.financing.",
    ("battery_mwh", "battery_mw"): "Give battery_hours: the MWh over battery_mw.",
    ("moratorium_months", "construction_months"): "A moratorium is not modelled: remove it.",
    ("cost_per_mw", "works_per_mw"): "Wind costs turbine_per_mw, works_per_mw and foundation_each.",
}


def _key_cure(key: str, model: type[Params]) -> str:
    for (given, nearest), cure in _FALSE_FRIENDS.items():
        if key == given and nearest in model.model_fields:
            return cure
    return suggest(key, model.model_fields)


def _takes_bool(annotation: Any) -> bool:
    return annotation in (bool, Any) or any(map(_takes_bool, get_args(annotation)))


def problem(cause: str, cure: str, key: str = "") -> PydanticCustomError:
    """What a validator raises. `key` names a place below the value that is being validated."""
    return PydanticCustomError("problem", "{cause}", {"cause": cause, "cure": cure, "key": key})


class Located(str):
    """Text that was written elsewhere than in the file being validated, in case it is a path."""

    folder: Path

    def __str__(self) -> str:
        return self


def located(value: Any, folder: Path) -> Any:
    """Plain data whose texts, if they turn out to be paths, are looked for in `folder` first."""
    if isinstance(value, Mapping):
        return {key: located(item, folder) for key, item in value.items()}
    if isinstance(value, list):
        return [located(item, folder) for item in value]
    if isinstance(value, Located) or not isinstance(value, str | PathLike):
        return value
    text = Located(fspath(value))
    text.folder = folder.absolute()
    return text


def _resolve_path(text: Any, info: ValidationInfo) -> Any:
    if not isinstance(text, str):
        return text
    if not text.strip() or "\0" in text:
        raise problem(f"{text!r} is not a path", "Name a file.")
    if text.startswith(EXAMPLE_PREFIX) or "://" in text:
        return text
    if len(text) > 4000 or any(len(os.fsencode(part)) > 255 for part in text.split("/")):
        raise problem(f"{text!r:.80} is too long for a path", "Name a file.")
    # pathlib takes no subclass of str, and its own expanduser raises for an unknown user.
    path = Path(os.path.expanduser(str.__str__(text)))  # noqa: PTH111
    beside = Path((info.context or {}).get("folder", "")) / path
    first = text.folder / path if isinstance(text, Located) else beside
    found = os.path.exists(first) or not os.path.exists(beside)  # noqa: PTH110 - it never raises
    return str((first if found else beside).absolute())


FilePath = Annotated[str, BeforeValidator(_resolve_path)]
"""A path relative to the file that names it, made absolute. `example:NAME` and URLs stay."""


def check_timezone(name: str) -> str:
    """The IANA name of a zone, in whatever letter case it was given."""
    try:
        return ZoneInfo(name).key
    except (KeyError, ValueError, OSError):
        zones = {zone.lower(): zone for zone in available_timezones()}
        if name.lower() in zones:
            return zones[name.lower()]
        cure = "Give an IANA name, such as Asia/Kolkata, Europe/Berlin or UTC."
        raise problem(f"'{name}' is not a time zone", cure) from None


Timezone = Annotated[str, AfterValidator(check_timezone)]

Model = TypeVar("Model", bound=BaseModel)


def validate(
    model: type[Model],
    data: Any,
    file: str | Path | None = None,
    folder: Path | None = None,
) -> Model:
    """Check `data` against `model`, or raise one `InputError` that names the key.

    Paths are relative to `folder`, unless they are `located` elsewhere.
    """
    try:
        return model.model_validate(data, context={"folder": folder or ""})
    except ValidationError as error:
        # Of a union's branches, the one that got furthest is the one that the user meant.
        details = error.errors(include_url=False)
        first = _keys(details[0], data)
        rivals = [d for d in details if _keys(d, data)[: len(first)] == first]
        best = max(rivals, key=lambda d: (len(_keys(d, data)), not d["type"].endswith("_type")))
        cause, cure = _explain(best)
        lacking = [d["loc"] for d in details if d["type"] == "missing"]
        also = [
            str(loc[-1]) for loc in lacking if loc[:-1] == best["loc"][:-1] and loc != best["loc"]
        ]
        if best["type"] == "missing" and also:
            cure = f"Add it, and {', '.join(also)}."
        raise InputError(cause, cure, file, ".".join(_keys(best, data))) from None


def _keys(detail: ErrorDetails, data: Any) -> list[str]:
    """The user's own keys down to an error, without the names of union branches."""
    keys = []
    for part in detail["loc"]:
        in_mapping = isinstance(data, Mapping) and part in data
        if in_mapping or (isinstance(data, list) and isinstance(part, int) and part < len(data)):
            keys.append(str(part))
            data = data[part]
    if detail["type"] == "missing":
        keys.append(str(detail["loc"][-1]))
    if key := detail.get("ctx", {}).get("key"):
        keys.append(key)
    return keys


def _explain(detail: ErrorDetails) -> tuple[str, str]:
    context, kind = detail.get("ctx", {}), detail["type"]
    given = "an empty value" if detail["input"] is None else f"{detail['input']!r:.80}"
    if kind == "problem":
        return context["cause"], context["cure"]
    if kind == "missing":
        return "this key is missing", "Add it."
    if kind in ("model_type", "dict_type", "model_attributes_type"):
        return f"{given} is not a mapping", "Write keys and values, as {key: value}."
    if kind == "union_tag_not_found":
        return f"the key {context['discriminator']} is missing", "Add it."
    if kind == "union_tag_invalid":
        tags = [tag.strip(" '") for tag in context["expected_tags"].split(",")]
        return f"'{context['tag']}' is not known", suggest(context["tag"], tags)
    if kind == "float_parsing":
        return f"{given} is not a number", _number_cure(str(detail["input"]))
    value, most = detail["input"], context.get("le", context.get("lt"))
    if most == 1 and isinstance(value, int | float) and 1 < value <= 100:
        cure = f"It should be a fraction: {value:g} % is {value / 100:g}."
        return f"{given} is not allowed", cure
    message = detail["msg"].removeprefix("Value error, ").replace("Input should", "It should")
    return f"{given} is not allowed", f"{message[0].upper()}{message[1:].rstrip('.')}."


def _number_cure(text: str) -> str:
    """Dropping a unit that scales its number would give a wrong value that passes every check."""
    for unit, cure in (
        (r"%|per ?cent", "Write a fraction: 0.5 % is 0.005."),
        (r"crore|(?<![a-z])cr\b|lakh|lac", "Write plain units: a crore is 1e7, and a lakh 1e5."),
        (r"(/|per) ?(kwh|unit)", "Write the amount for a MWh: 5.06 a kWh is 5060."),
    ):
        if re.search(unit, text[:200], re.IGNORECASE):
            return cure
    return "Write it with a decimal point and without a unit."


def nested_models(annotation: Any) -> Iterator[type[Params]]:
    """The parameter models that a field of this type may hold."""
    if isinstance(annotation, type) and issubclass(annotation, Params):
        yield annotation
    elif get_origin(annotation) is not Literal:
        for argument in get_args(annotation):
            yield from nested_models(argument)
