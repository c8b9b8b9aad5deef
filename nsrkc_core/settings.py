"""The base of every immutable, validated group of settings."""

from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, PlainSerializer, ValidationError
from pydantic_core import ErrorDetails

from nsrkc_core.errors import InputError, Problem, quoted

# Given and saved as a mapping, kept as sorted pairs so that the settings stay hashable.
by_name = (
    Field(max_length=600),
    BeforeValidator(lambda values: tuple(values.items()) if isinstance(values, Mapping) else values),
    AfterValidator(lambda pairs: tuple(sorted(dict(pairs).items()))),
    PlainSerializer(dict),
)
NamedValues = Annotated[tuple[tuple[str, float], ...], *by_name]

_LONGEST_NAME = 80  # in a message
_PLAIN_CAUSES = {
    "greater_than": "must be more than {gt:g}",
    "greater_than_equal": "must be at least {ge:g}",
    "less_than": "must be less than {lt:g}",
    "less_than_equal": "must be at most {le:g}",
    "float_parsing": "must be a number",
    "float_type": "must be a number",
    "finite_number": "must be a finite number",
    "int_parsing": "must be a whole number",
    "int_type": "must be a whole number",
    "int_from_float": "must be a whole number",
    "literal_error": "must be {expected}",
}


def _problem(error: ErrorDetails) -> Problem:
    name = " ".join(str(part) for part in error["loc"]).replace("_", " ")[:_LONGEST_NAME]
    if template := _PLAIN_CAUSES.get(error["type"]):
        refused = "empty" if error["input"] in (None, "") else quoted(error["input"])
        return Problem(f"{name} {template.format(**error.get('ctx', {}))}, not {refused}")
    if error["type"] == "value_error":
        return Problem(str(error["ctx"]["error"]))
    if error["type"] == "extra_forbidden":
        return Problem(f"{name} is not a setting")
    return Problem(f"{name}: {error['msg']}")


class Settings(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    def __init__(self, /, **values: Any) -> None:
        try:
            super().__init__(**values)
        except ValidationError as error:
            raise InputError(_problem(detail) for detail in error.errors()) from None

    def _chosen_values(self) -> dict[str, Any]:
        """Those that were given, and not left to their defaults."""
        return {name: getattr(self, name) for name in self.model_fields_set}

    def replace(self, /, **changes: Any) -> Self:
        """A validated copy with some values changed. What was never given stays so."""
        return type(self)(**{**self._chosen_values(), **changes})

    def with_defaults(self, /, **defaults: Any) -> Self:
        """With these values for the settings that were not given. In the result, all count as given."""
        if len(self.model_fields_set) == len(type(self).model_fields):
            return self
        return type(self)(**{**dict(self), **defaults, **self._chosen_values()})
