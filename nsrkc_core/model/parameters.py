"""Parameters: their names, bounds and default starting values, and whether a fit estimates them."""

from collections.abc import Mapping, Sequence
from typing import Literal, NamedTuple

from nsrkc_core.errors import InputError, Problem, quoted

# "setting" is a constant of the model's structure; "uninformed" has no data and stays at its starting value.
Role = Literal["estimated", "fixed", "uninformed", "setting"]


class Parameter(NamedTuple):
    name: str
    label: str
    start: float
    lower: float
    upper: float
    role: Role = "estimated"


class ParameterList(list[Parameter]):
    def add(self, label: str, start: float, lower: float, upper: float, informed: bool = True) -> int:
        """Appends a parameter, named after its label, and returns its position."""
        name = label.lower().replace("&", "").replace(" ", "_").replace("-", "_")
        self.append(Parameter(name, label, start, lower, upper, "estimated" if informed else "uninformed"))
        return len(self) - 1

    def add_setting(self, name: str, value: float) -> int:
        self.append(Parameter(name, name.replace("_", " "), value, value, value, "setting"))
        return len(self) - 1


def value_problem(parameters: Sequence[Parameter], name: str, value: float) -> Problem | None:
    parameter = next((p for p in parameters if p.name == name and p.role != "setting"), None)
    if parameter is None:
        return Problem(f"this model has no parameter {quoted(name)}")
    if not parameter.lower <= value <= parameter.upper:
        return Problem(f"{parameter.label} must be between {parameter.lower:g} and {parameter.upper:g}, not {value:g}")
    return None


def require_allowed(parameters: Sequence[Parameter], values: Mapping[str, float]) -> None:
    """Refuses any name that is not a parameter's, and any value outside its bounds."""
    problems = [value_problem(parameters, name, value) for name, value in values.items()]
    if any(problem is not None for problem in problems):
        raise InputError(problem for problem in problems if problem is not None)


def with_fixed(parameters: Sequence[Parameter], fixed: dict[str, float]) -> tuple[Parameter, ...]:
    require_allowed(parameters, fixed)
    return tuple(p._replace(start=fixed[p.name], role="fixed") if p.name in fixed else p for p in parameters)
