"""Each fleet's selectivity and retention."""

from collections.abc import Collection, Sequence

from nsrkc_core.dataset.gmacs.parts import FISHERIES, SHAPE_PARAMETERS, Curve, Shape
from nsrkc_core.inputs.gmacs.control.reader import CLASS_NAMES, GEAR_VECTOR, ControlReader
from nsrkc_core.inputs.gmacs.tape import Entry

EXTRAS, RETAINS = "the number of extra selectivity parameters", "the switch for retaining crab"
LAST_IS_ONE = "the switch for a selectivity of 1 in the last class"
ONE_AT = "the class in which selectivity is 1"
SHAPE_CODES: dict[int, Shape] = {
    0: "free",
    1: "free_then_flat",
    2: "logistic",
    3: "logistic_95",
    4: "dome",
    8: "declining",
    10: "anchored",
}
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
_FOLLOWED = sorted([*SHAPE_CODES, 5, 6])


def subjects(process: str, shape: Shape, fleet: str) -> list[str]:
    """Of all the parameters that such a curve can have."""
    names = (*SHAPE_PARAMETERS[shape], *(f"value at {name}" for name in CLASS_NAMES))
    return [f"the {process} {name} of {fleet}" for name in names]


def _none_of(entries: Sequence[Entry], what: str) -> None:
    for entry in entries:
        entry.choice({0: f"no {what}"}, [0])


def _curves(
    reader: ControlReader, process: str, types: Sequence[Entry], extras: Sequence[Entry], used: Collection[str]
) -> dict[int, Curve]:
    """For the fleets in `used`, by the position of each curve's own. A mirror joins the curve that it copies."""
    flat_zero, roles = 5 if reader.layout.numbers_indices else 6, reader.data.roles
    curves: dict[int, Curve] = {}
    owners: dict[int, int] = {}
    for at, (fleet, entry, extra) in enumerate(zip(reader.data.fleets, types, extras, strict=True)):
        if entry.value < 0:
            if (original := -entry.whole(-len(roles), -1) - 1) < at:
                owners[at] = owners[original]
                continue
            entry.refuse("Only a mirror of an earlier fleet is followed, as GMACS has not worked out a later one's yet")
        owners[at] = at
        shape = "flat" if entry.value < 0 else SHAPE_CODES.get(entry.choice(_CODE_NAMES, _FOLLOWED), "flat")
        by_class = len(CLASS_NAMES) if shape == "free" else 0
        if shape in ("free_then_flat", "declining"):
            by_class = extra.whole(int(shape == "free_then_flat"), len(CLASS_NAMES) - 2 * (shape == "declining"))
        names = subjects(process, shape, fleet)[: len(SHAPE_PARAMETERS[shape]) + by_class]
        parameters = reader.main_parameters(names, GEAR_VECTOR, logged=True)
        curves[at] = Curve(fleets=[roles[at]], shape=shape, parameters=parameters)
    wanted = {}
    for owner, curve in curves.items():
        if fleets := [roles[at] for at in owners if owners[at] == owner and roles[at] in used]:
            wanted[owner] = curve.replace(fleets=fleets)
            if types[owner].value == flat_zero:
                types[owner].refuse(f"In this layout that is 0 at every length, yet the {process} is needed")
    return wanted


def read_gear(reader: ControlReader) -> tuple[list[Curve], list[Curve]]:
    """The selectivities, and the fisheries' retentions."""
    data, each = reader.data, lambda subject: reader.tape.each(subject, reader.data.fleets)
    _none_of(each("the switch for selectivity by sex"), "difference")
    types = each("the selectivity type")
    _none_of(each("the gear that selectivity lies within"), "other gear")
    extras = each(EXTRAS)
    last_is_one = each(LAST_IS_ONE)
    one_at = each(ONE_AT)
    _none_of(each("the switch for retention by sex"), "difference")
    retention_types = each("the retention type")
    for role, entry in zip(data.roles, each(RETAINS), strict=True):
        if role in FISHERIES:
            entry.must_be([1], "A fishery that keeps no crab is not followed")
    each("the number of extra retention parameters")  # GMACS counts a retention's by the selectivity's number
    _none_of(each("the switch for estimating the highest retention"), "estimate")
    selectivities = []
    for at, curve in _curves(reader, "selectivity", types, extras, {*FISHERIES, *data.roles_with_data}).items():
        length_class = len(CLASS_NAMES) if last_is_one[at].whole(0, 1) else one_at[at].whole(0, len(CLASS_NAMES))
        selectivities.append(curve.replace(one_at=length_class - 1 if length_class else None))
    for code in retention_types:
        if code.value in (1, 8):
            code.stop("A retention with extra parameters is not followed")
    return selectivities, list(_curves(reader, "retention", retention_types, extras, FISHERIES).values())
