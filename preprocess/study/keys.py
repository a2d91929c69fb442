"""How a group of scenario keys is declared."""

from typing import Any

from pydantic import BaseModel, ConfigDict, Field


class Keys(BaseModel):
    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True
    )


def key(default: Any, english: str, spanish: str, **bounds: Any) -> Any:
    """A key with its default (`...` if it has none), its help in both languages, and its range."""
    return Field(default, description=english, json_schema_extra={"es": spanish}, **bounds)
