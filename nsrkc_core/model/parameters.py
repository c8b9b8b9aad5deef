"""Parameters: their names, bounds and default starting values, and whether a fit estimates them."""

from collections.abc import Mapping, Sequence
from typing import Literal, NamedTuple

from nsrkc_core.errors import InputError, Problem, quoted
from nsrkc_core.model.quantities import Quantity

# "setting" is a constant of the model's structure; "uninformed" has no data and stays at its starting value.
Role = Literal["estimated", "fixed", "uninformed", "setting"]


class Parameter(NamedTuple):
    """`label` and the numbers are of the value that is estimated, which may be a log. `quantity` converts them."""

    name: str
    label: str
    start: float
    lower: float
    upper: float
    quantity: Quantity
    role: Role = "estimated"


class ParameterList(list[Parameter]):
    def add(
        self,
        label: str,
        start: float,
        lower: float,
        upper: float,
        informed: bool = True,
        quantity: Quantity | None = None,
    ) -> int:
        """Appends a parameter, named after its label, and returns its position. Without `quantity` it has no unit."""
        name = label.lower().replace("&", "").replace(" ", "_").replace("-", "_")
        role: Role = "estimated" if informed else "uninformed"
        self.append(Parameter(name, label, start, lower, upper, quantity or Quantity(label), role))
        return len(self) - 1

    def add_quantity(self, quantity: Quantity, start: float, lower: float, upper: float, informed: bool = True) -> int:
        """As `add`, for one that is estimated as itself or as its log, and is labelled so."""
        return self.add(quantity.stored_label, start, lower, upper, informed, quantity)

    def add_setting(self, name: str, value: float) -> int:
        label = name.replace("_", " ")
        self.append(Parameter(name, label, value, value, value, Quantity(label), "setting"))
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
