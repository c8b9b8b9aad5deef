"""How each matrix of length samples is fitted."""

from collections import defaultdict

from nsrkc_core.dataset.gmacs.parts import Sampling
from nsrkc_core.inputs.gmacs.control.reader import PHASE, PLAIN, START, ControlReader
from nsrkc_core.inputs.gmacs.tape import Entry

LIKELIHOOD, TAILS, TAIL_SHARE = "the likelihood type", "the switch for tail compression", "the share in a tail"
GROUP, PREDICTION, LAMBDA = "the group number", "the type of prediction", "the lambda on sample size"
EMPHASIS, SURVEY = "the emphasis on lengths", "the index whose catchability applies"
BY_MATRIX = (LIKELIHOOD, TAILS, TAIL_SHARE, GROUP, PREDICTION, LAMBDA, EMPHASIS, SURVEY)
_IGNORED, MULTINOMIAL, ROBUST = range(3)
_ALL_SEASON = 1


def multiplier_subject(group: int) -> str:
    return f"the multiplier of sample size in group {group}"


def _is_one_sample(reader: ControlReader, members: list[int]) -> bool:
    """One matrix without shell condition, or a new-shell and an old-shell one of the same samples, side by side."""
    data = reader.data
    samples = [[(data.source_of(row), row.fields["year"]) for row in data.matrices[at]] for at in members]
    shells = sorted(shell for at in members for shell in {data.shell_of(row) for row in data.matrices[at]})
    alike = all(own == samples[0] for own in samples) and len({source for source, _ in samples[0]}) == 1
    return alike and shells in ([0], [1, 2]) and len(shells) == len(members) == members[-1] - members[0] + 1


def _sampling(reader: ControlReader, members: list[int], rows: dict[str, list[Entry]], size: Entry) -> Sampling | None:
    """GMACS takes a group's lambda and emphasis from its last matrix."""
    first, last = members[0], members[-1]
    for subject in (LIKELIHOOD, PREDICTION, SURVEY):
        if rows[subject][first].value != rows[subject][last].value:
            why = f"It must be as for matrix {first + 1}, which holds the same samples"
            rows[subject][last].refuse(why, kind=f"{subject} within a group")
    kind, emphasis = rows[LIKELIHOOD][last], rows[EMPHASIS][last].within(0)
    named = "That is a multinomial whose exact fit is 0. " * (kind.value == 7)
    kind.must_be(range(3), f"{named}Only the multinomial, 1, and the robust one, 2, are followed")
    if (prediction := rows[PREDICTION][last]).value in (-1, -2):
        prediction.refuse("Samples that are not scaled by their sample sizes are not followed; 1 and 2 are")
    for at in members:
        rows[TAILS][at].must_be([0], "Tail compression is not followed")
    emphasis, source = emphasis * (kind.value != _IGNORED), reader.data.source_of(reader.data.matrices[first][0])
    if source is None:
        if emphasis:
            rows[EMPHASIS][last].refuse("The model has no length samples of this fleet and kind of catch")
        return None
    if not _is_one_sample(reader, members):
        rows[GROUP][last].refuse("A group must be both shell conditions of one source's samples, or have none")
    return Sampling(
        source=source,
        robust=kind.value == ROBUST,
        all_season=prediction.value not in (-1, -2) and prediction.whole(1, 2) == _ALL_SEASON,
        size_multiplier=rows[LAMBDA][last].positive() * size.positive(),
        emphasis=emphasis,
    )


def read_lengths(reader: ControlReader) -> list[Sampling]:
    """A catchability scales all the cells of a sample alike, and so does not matter."""
    matrices = reader.data.matrices
    names = [f"matrix {number}" for number in range(1, len(matrices) + 1)]
    rows = {subject: reader.tape.each(subject, names) for subject in BY_MATRIX}
    numbers = [entry.whole(1, len(matrices)) for entry in rows[GROUP]]
    multipliers = [reader.tape.row(multiplier_subject(n), PLAIN) for n in range(1, max(numbers, default=0) + 1)]
    groups: dict[int, list[int]] = defaultdict(list)
    for at, number in enumerate(numbers):
        groups[number] += [at] * bool(matrices[at])
    samplings: dict[str, Sampling] = {}
    for number, members in groups.items():
        multiplier = multipliers[number - 1]
        if not members or not (found := _sampling(reader, members, rows, multiplier[START])):
            continue
        if reader.is_estimated(multiplier[PHASE]):
            multiplier[PHASE].refuse("An estimated sample size is not followed")
        if samplings.setdefault(found.source, found) != found:
            rows[GROUP][members[-1]].refuse("An earlier group holds samples of this source, and fits them another way")
    return list(samplings.values())
