"""Each fleet's selectivity and retention."""

from collections.abc import Collection, Sequence

from nsrkc_core.dataset.gmacs.parts import FISHERIES, Curve
from nsrkc_core.dataset.gmacs.shapes import SHAPES
from nsrkc_core.inputs.gmacs.control.reader import CLASS_NAMES, GEAR_VECTOR, ControlReader
from nsrkc_core.inputs.gmacs.layouts import Layout
from nsrkc_core.inputs.gmacs.tape import Entry

EXTRAS, RETAINS = "the number of extra selectivity parameters", "the switch for retaining crab"
LAST_IS_ONE = "the switch for a selectivity of 1 in the last class"
ONE_AT = "the class in which selectivity is 1"
_FLAT_CODES = (5, 6)  # one is 1 at every length and the other 0, and the layout decides which
_SHAPE_BY_CODE = {shape.code: name for name, shape in SHAPES.items() if shape.code is not None}
_SHAPE_BY_CODE |= dict.fromkeys(_FLAT_CODES, "flat")
_CODE_NAMES = {
    0: "free by class",
    1: "free, then flat",
    2: "logistic",
    3: "logistic by L50 and L95",
    4: "double normal",
    5: "flat",
    6: "flat",
    7: "flat-topped double normal",
    8: "declining logistic",
    9: "a spline",
    10: "one-parameter logistic",
    11: "given",
    12: "a spline",
    13: "stacked logistic",
    14: "ascending normal",
}


def type_code(shape: str, layout: Layout) -> int | None:
    """GMACS's code for a shape, if it has that shape."""
    if shape == "flat" and layout.numbers_indices:
        return 6
    return SHAPES[shape].code


def subjects(process: str, shape: str, fleet: str) -> list[str]:
    """The subjects of the rows of all the parameters that such a curve can have."""
    names = (*SHAPES[shape].parameters, *(f"value at {name}" for name in CLASS_NAMES))
    return [f"the {process} {name} of {fleet}" for name in names]


def _none_of(entries: Sequence[Entry], what: str) -> None:
    for entry in entries:
        entry.choice({0: f"no {what}"}, [0])


def _mirrored_fleet(code: Entry, position: int, fleet_count: int) -> int | None:
    """The position of the earlier fleet whose curve this one copies. A type of -n copies the nth fleet's."""
    if code.value >= 0:
        return None
    mirrored = -code.whole(-fleet_count, -1) - 1
    if mirrored < position:
        return mirrored
    code.refuse("Only a mirror of an earlier fleet is followed, as GMACS has not worked out a later one's yet")
    return None


def _read_curve(reader: ControlReader, process: str, position: int, code: Entry, extras: Entry) -> Curve:
    """Reads one fleet's parameters. A mirror that was refused has none, and a flat curve stands in for it."""
    name = "flat" if code.value < 0 else _SHAPE_BY_CODE[code.choice(_CODE_NAMES, sorted(_SHAPE_BY_CODE))]
    shape = SHAPES[name]
    class_values = shape.class_values[0]
    if shape.has_extras:
        class_values = extras.whole(class_values, len(CLASS_NAMES) - len(shape.parameters))
    rows = subjects(process, name, reader.data.fleets[position])[: len(shape.parameters) + class_values]
    parameters = reader.main_parameters(rows, GEAR_VECTOR, logged=True)
    return Curve(fleets=[reader.data.roles[position]], shape=name, parameters=parameters)


def _curves(
    reader: ControlReader, process: str, types: Sequence[Entry], extras: Sequence[Entry], used: Collection[str]
) -> dict[int, Curve]:
    """The curves of the fleets in `used`, each by the position of its owner. A mirror joins the curve it copies."""
    roles = reader.data.roles
    curves: dict[int, Curve] = {}
    owners: list[int] = []
    for position, (code, extra) in enumerate(zip(types, extras, strict=True)):
        mirrored = _mirrored_fleet(code, position, len(roles))
        if mirrored is None:
            owners.append(position)
            curves[position] = _read_curve(reader, process, position, code, extra)
        else:
            owners.append(owners[mirrored])
    used_curves = {}
    for owner, curve in curves.items():
        fleets = [role for role, its_owner in zip(roles, owners, strict=True) if its_owner == owner and role in used]
        if not fleets:
            continue
        used_curves[owner] = curve.replace(fleets=fleets)
        code = types[owner]
        if code.value in _FLAT_CODES and code.value != type_code("flat", reader.layout):
            code.refuse(f"In this layout that is 0 at every length, yet the {process} is needed")
    return used_curves


def _class_at_one(last_is_one: Entry, one_at: Entry) -> int | None:
    """GMACS counts the classes from 1, and has 0 for a curve that is not scaled."""
    if last_is_one.whole(0, 1):
        return len(CLASS_NAMES) - 1
    number = one_at.whole(0, len(CLASS_NAMES))
    return number - 1 if number else None


def read_gear(reader: ControlReader) -> tuple[list[Curve], list[Curve]]:
    """The selectivities, and the fisheries' retentions."""
    data = reader.data

    def by_fleet(subject: str) -> list[Entry]:
        return reader.tape.each(subject, data.fleets)

    _none_of(by_fleet("the switch for selectivity by sex"), "difference")
    types = by_fleet("the selectivity type")
    _none_of(by_fleet("the gear that selectivity lies within"), "other gear")
    extras = by_fleet(EXTRAS)
    last_is_one = by_fleet(LAST_IS_ONE)
    one_at = by_fleet(ONE_AT)
    _none_of(by_fleet("the switch for retention by sex"), "difference")
    retention_types = by_fleet("the retention type")
    for role, entry in zip(data.roles, by_fleet(RETAINS), strict=True):
        if role in FISHERIES:
            entry.must_be([1], "A fishery that keeps no crab is not followed")
    by_fleet("the number of extra retention parameters")  # GMACS counts a retention's by the selectivity's number
    _none_of(by_fleet("the switch for estimating the highest retention"), "estimate")
    unscaled = _curves(reader, "selectivity", types, extras, {*FISHERIES, *data.roles_with_data})
    selectivities = [
        curve.replace(one_at=_class_at_one(last_is_one[owner], one_at[owner])) for owner, curve in unscaled.items()
    ]
    codes_with_extras = [shape.code for shape in SHAPES.values() if shape.has_extras]
    for code in retention_types:
        if code.value in codes_with_extras:
            code.stop("A retention with extra parameters is not followed")
    return selectivities, list(_curves(reader, "retention", retention_types, extras, FISHERIES).values())
