"""How each matrix of length samples is fitted."""

from nsrkc_core.dataset.gmacs.parts import Sampling
from nsrkc_core.inputs.gmacs.control.reader import PHASE, PLAIN, START, ControlReader
from nsrkc_core.inputs.gmacs.data_file import NEW_SHELL, OLD_SHELL, POOLED
from nsrkc_core.inputs.gmacs.tape import Entry

LIKELIHOOD = "the likelihood type"
TAILS = "the switch for tail compression"
TAIL_SHARE = "the share in a tail"
GROUP = "the group number"
PREDICTION = "the type of prediction"
LAMBDA = "the lambda on sample size"
EMPHASIS = "the emphasis on lengths"
SURVEY = "the index whose catchability applies"
BY_MATRIX = (LIKELIHOOD, TAILS, TAIL_SHARE, GROUP, PREDICTION, LAMBDA, EMPHASIS, SURVEY)
_IGNORED, MULTINOMIAL, ROBUST = range(3)  # the types of likelihood
_ZERO_AT_EXACT_FIT = 7  # one of a later version
_ALL_SEASON = 1  # the type of prediction
_NOT_SCALED = (-1, -2)  # those of a later version


def multiplier_subject(group: int) -> str:
    return f"the multiplier of sample size in group {group}"


def _is_one_sample(reader: ControlReader, members: list[int]) -> bool:
    """One matrix without shell condition, or a new-shell and an old-shell one of the same samples, side by side."""
    data = reader.data
    samples = []
    shells: list[int] = []
    for member in members:
        matrix = data.matrices[member]
        samples.append([(data.source_of(row), row.fields["year"]) for row in matrix])
        shells += {data.shell_of(row) for row in matrix}
    are_alike = all(other == samples[0] for other in samples)
    has_one_source = len({source for source, _ in samples[0]}) == 1
    has_one_shell_each = len(shells) == len(members) and sorted(shells) in ([POOLED], [NEW_SHELL, OLD_SHELL])
    are_side_by_side = members[-1] - members[0] + 1 == len(members)
    return are_alike and has_one_source and has_one_shell_each and are_side_by_side


def _sampling(reader: ControlReader, members: list[int], rows: dict[str, list[Entry]], size: Entry) -> Sampling | None:
    """GMACS takes a group's lambda and emphasis from its last matrix."""
    first, last = members[0], members[-1]
    for subject in (LIKELIHOOD, PREDICTION, SURVEY):
        if rows[subject][first].value != rows[subject][last].value:
            why = f"It must be as for matrix {first + 1}, which holds the same samples"
            rows[subject][last].refuse(why, kind=f"{subject} within a group")
    likelihood = rows[LIKELIHOOD][last]
    prediction = rows[PREDICTION][last]
    emphasis = rows[EMPHASIS][last].within(0)
    why = "Only the multinomial, 1, and the robust one, 2, are followed"
    if likelihood.value == _ZERO_AT_EXACT_FIT:
        why = f"That is a multinomial whose exact fit is 0. {why}"
    likelihood.must_be([_IGNORED, MULTINOMIAL, ROBUST], why)
    if prediction.value in _NOT_SCALED:
        prediction.refuse("Samples that are not scaled by their sample sizes are not followed; 1 and 2 are")
    for member in members:
        rows[TAILS][member].must_be([0], "Tail compression is not followed")
    if likelihood.value == _IGNORED:
        emphasis = 0.0
    source = reader.data.source_of(reader.data.matrices[first][0])
    if source is None:
        if emphasis:
            rows[EMPHASIS][last].refuse("The model has no length samples of this fleet and kind of catch")
        return None
    if not _is_one_sample(reader, members):
        rows[GROUP][last].refuse("A group must be both shell conditions of one source's samples, or have none")
    return Sampling(
        source=source,
        robust=likelihood.value == ROBUST,
        all_season=prediction.value not in _NOT_SCALED and prediction.whole(1, 2) == _ALL_SEASON,
        size_multiplier=rows[LAMBDA][last].positive() * size.positive(),
        emphasis=emphasis,
    )


def read_lengths(reader: ControlReader) -> list[Sampling]:
    """A catchability scales all the cells of a sample alike, and so does not matter."""
    matrices = reader.data.matrices
    names = [f"matrix {number}" for number in range(1, len(matrices) + 1)]
    rows = {subject: reader.tape.each(subject, names) for subject in BY_MATRIX}
    numbers = [entry.whole(1, len(matrices)) for entry in rows[GROUP]]
    group_count = max(numbers, default=0)
    multipliers = [reader.tape.row(multiplier_subject(group), PLAIN) for group in range(1, group_count + 1)]
    groups: dict[int, list[int]] = {number: [] for number in numbers}  # the places of each one's matrices
    for place, number in enumerate(numbers):
        if matrices[place]:
            groups[number].append(place)
    samplings: dict[str, Sampling] = {}
    for number, members in groups.items():
        multiplier = multipliers[number - 1]
        sampling = _sampling(reader, members, rows, multiplier[START]) if members else None
        if not sampling:
            continue
        if reader.is_estimated(multiplier[PHASE]):
            multiplier[PHASE].refuse("An estimated sample size is not followed")
        if samplings.setdefault(sampling.source, sampling) != sampling:
            rows[GROUP][members[-1]].refuse("An earlier group holds samples of this source, and fits them another way")
    return list(samplings.values())
