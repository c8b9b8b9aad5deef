"""Weight, maturity, growth, molting and natural mortality."""

from dataclasses import replace

from nsrkc_core.dataset.gmacs.configuration import Growth, Molting, Mortality, Step
from nsrkc_core.dataset.gmacs.parts import Parameter
from nsrkc_core.inputs.gmacs.control.reader import BLOCK, BLOCK_FUNCTION, CLASS_NAMES, OVER_TIME, PLAIN, ControlReader

WEIGHT_TYPE = "the form of weight at length"
WEIGHTS = "the weight"
MATURITY = "the share mature"
RECRUIT_CLASSES = "the number of length classes that recruits enter"
MORTALITY = "natural mortality"
BASE_MORTALITY = "the base M"
STEP_COUNT = "number of steps by length"
STEP_CLASSES = "the first length class"
_HEAVIEST_LB = 30
_WEIGHT_FORMS = {1: "a power of length", 2: "one for each class", 3: "one for each class and year"}
_GROWTH_TYPES = {
    **dict.fromkeys((1, 2), "a given matrix"),
    3: "gamma increments",
    4: "gamma lengths after a molt",
    **dict.fromkeys((5, 6, 7), "von Bertalanffy growth"),
    8: "normal increments",
}
_INCREMENT_TYPES = {1: "linear", 2: "by class", 3: "by class", 4: "a power law", 5: "a power law"}
_MOLT_TYPES = {0: "given", 1: "always", 2: "logistic", 3: "by class"}


def read_weights(reader: ControlReader, lb_per_weight: float) -> list[float]:
    form = reader.tape.one(WEIGHT_TYPE)
    form.choice(_WEIGHT_FORMS, [2])
    if form.value in (1, 3):  # refused, but its numbers are counted so that the rest of the file can be read
        count = 2 if form.value == 1 else len(CLASS_NAMES) * (len(reader.data.years) + 1)
        reader.tape.each(WEIGHTS, [f"place {number + 1}" for number in range(count)])
        return []
    entries = reader.tape.each(WEIGHTS, CLASS_NAMES)
    return [lb_per_weight * entry.within(1e-9, _HEAVIEST_LB / lb_per_weight) for entry in entries]


def read_maturity(reader: ControlReader) -> list[float]:
    """The shares that are legal, which follow, enter neither the fit nor the OFL."""
    entries = reader.tape.each(MATURITY, CLASS_NAMES)
    maturity = [entry.within(0, 1) for entry in entries]
    if not any(maturity):
        entries[-1].refuse("No crab would be mature")
    reader.tape.each("the share legal", CLASS_NAMES)
    return maturity


def read_growth(reader: ControlReader) -> tuple[int, Growth, Molting]:
    """First comes the number of classes that recruits enter. The two block numbers serve only given matrices."""
    tape = reader.tape
    classes = tape.one(RECRUIT_CLASSES).whole(1, len(CLASS_NAMES))
    tape.one("the switch for functional maturity")
    growth = tape.row("growth", ("type", "increment type", BLOCK))
    growth["type"].called("growth").choice(_GROWTH_TYPES, [8])
    growth["increment type"].choice(_INCREMENT_TYPES, [1])
    tape.row("molting", ("type", BLOCK))["type"].called("molting").choice(_MOLT_TYPES, [2])
    alpha, beta, sd = reader.main_parameters(["growth's alpha", "growth's beta", "growth's sd"], "G_pars_est")
    for varying in (alpha, beta, sd):
        if varying.changes and varying.base.place is not None:
            reader.row_at(varying.base.place)[BLOCK].refuse("Growth that changes over the years is not followed")
    l50, cv = reader.main_parameters(["the molting L50", "the molting CV"], "G_pars_est", positive=True)
    assert sd.base.place is not None
    spread = reader.parameter(sd.base.place, positive=True)
    return classes, Growth(alpha=alpha.base, beta=beta.base, sd=spread), Molting(l50=l50, cv=cv)


def step_subject(number: int) -> str:
    return f"M from step {number}"


def _mortality_rate(reader: ControlReader, subject: str) -> Parameter:
    return reader.parameter(reader.parameter_row(subject, PLAIN, "M_pars_est"), positive=True)


def read_mortality(reader: ControlReader) -> Mortality:
    tape = reader.tape
    columns = ("relative switch", "type", "number of knots", STEP_COUNT, "mirror", BLOCK, BLOCK_FUNCTION, *OVER_TIME)
    row = tape.row(MORTALITY, (*columns, "mirror of its changes"))
    row = replace(row, entries={column: entry.called(f"the {column} of M") for column, entry in row.entries.items()})
    for column in ("relative switch", "mirror", "mirror of its changes"):
        if row[column].whole(0, 100):
            row[column].stop("Only 0, none, is followed")
    row["type"].called("M").choice({0: "standard", 1: "a spline over the years"}, [0])
    reader.steady(row)
    numbers = range(1, row[STEP_COUNT].whole(0, len(CLASS_NAMES) - 1) + 1)
    first_classes = [1]  # of the base M, and then of each step
    for entry in tape.each(STEP_CLASSES, [step_subject(number) for number in numbers]):
        first_classes.append(entry.whole(first_classes[-1] + 1, len(CLASS_NAMES)))
    base = _mortality_rate(reader, BASE_MORTALITY)
    steps = [
        Step(length_class=first_classes[number] - 1, parameter=_mortality_rate(reader, step_subject(number)))
        for number in numbers
    ]
    multiplies = row[BLOCK].value == 0 or bool(row[BLOCK_FUNCTION].whole(0, 1))
    return Mortality(
        base=base,
        steps=steps,
        changes=reader.changes(row[BLOCK], "M", PLAIN, "M_pars_est", logged=False, positive=not multiplies),
        multiplies=multiplies,
    )
