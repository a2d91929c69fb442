"""How scenario keys are declared, and how their values may be typed."""

from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field
from pydantic.fields import FieldInfo
from pydantic_core import PydanticCustomError

from preprocess.common.language import tr
from preprocess.common.names import fold
from preprocess.study.commands import Commands
from preprocess.study.numbers import read_number

_FLAGS = {"si": True, "verdadero": True, "falso": False}


def typed_number(value: Any) -> Any:
    """Takes 0.2, 0,2 and 20%. As in all YAML, 1.000 is one; 1,000 could be either and is refused."""
    if isinstance(value, bool):
        return str(value)
    if not isinstance(value, str):
        return value
    reading = read_number(value)
    if reading.mark == ",":
        return reading.comma
    ambiguous = "," in value and reading.mark is None
    return value if reading.point is None or ambiguous else reading.point


def typed_whole(value: Any) -> Any:
    number = typed_number(value)
    return int(number) if isinstance(number, float) and number.is_integer() else number


def signed_percent(value: Any) -> float | None:
    """The share in +10% or -10%. As a multiplier it would be read as a tenth, and not as more."""
    is_signed = (
        isinstance(value, str) and value.strip()[:1] in "+-−–" and value.strip().endswith("%")
    )
    return number if is_signed and isinstance(number := typed_number(value), float) else None


def _no_percent(value: Any) -> Any:
    """An amount is no share of anything, so 80% must not pass for 0.8."""
    if isinstance(value, str) and read_number(value).percent:
        raise PydanticCustomError("float_percent", "")
    return value


def _typed_scale(value: Any) -> Any:
    is_signed = isinstance(value, str) and value.strip().startswith("+")
    if is_signed and isinstance(number := typed_number(value), float) and number < 1:
        raise PydanticCustomError("signed_percent", "", {"share": number})
    if (share := signed_percent(value)) is not None:
        raise PydanticCustomError("signed_percent", "", {"share": share})
    return value


def _typed_flag(value: Any) -> Any:
    return _FLAGS.get(fold(value), value) if isinstance(value, str) else value


def _typed_all(value: Any) -> Any:
    return "all" if isinstance(value, str) and fold(value) in ("all", "todos") else value


All = Annotated[Literal["all"], BeforeValidator(_typed_all)]
Number = Annotated[float, BeforeValidator(typed_number)]
Whole = Annotated[int, BeforeValidator(typed_whole)]
Amount = Annotated[Number, Field(ge=0, le=1e12), BeforeValidator(_no_percent)]
Share = Annotated[Number, Field(ge=0, le=1)]
Scale = Annotated[Number, Field(ge=0, le=1e12), BeforeValidator(_typed_scale)]
ChangeScale = Annotated[Number, BeforeValidator(_typed_scale)]
Flag = Annotated[bool, BeforeValidator(_typed_flag)]


class Keys(BaseModel):
    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True
    )


def key(default: Any, english: str, spanish: str, used_by: Commands, **bounds: Any) -> Any:
    """A key with its default (`...` if it has none), its help in both languages, and its range."""
    extra: dict[str, Any] = {"es": spanish, "used_by": sorted(used_by)}
    return Field(default, description=english, json_schema_extra=extra, **bounds)


def key_users(field: FieldInfo) -> Commands:
    """The commands that use a key."""
    extra: Any = field.json_schema_extra
    return frozenset(extra["used_by"])


def key_help(field: FieldInfo) -> str:
    extra = field.json_schema_extra
    return tr(field.description or "", str(extra["es"])) if isinstance(extra, dict) else ""
