"""A control file's settings for each matrix of length samples."""

from nsrkc_core.inputs.gmacs.control import lengths
from nsrkc_core.inputs.gmacs.control.lengths import BY_MATRIX, EMPHASIS, GROUP, LIKELIHOOD, MULTINOMIAL, ROBUST
from nsrkc_core.inputs.gmacs.control.reader import PLAIN
from nsrkc_core.inputs.gmacs.writing.data_rows import DataRows
from nsrkc_core.inputs.gmacs.writing.length_rows import OLD_SHELL
from nsrkc_core.inputs.gmacs.writing.pen import Pen
from nsrkc_core.inputs.gmacs.writing.wanted import Wanted

_ALL_SEASON, _AT_ONE_TIME = 1, 2  # the types of prediction
_MULTIPLIER_FIXED_AT_1 = dict(zip(PLAIN, (1, 0.1, 10, 0, 0, 10, -1), strict=True))
_Settings = dict[str, float]  # of one matrix, by subject


def _new_settings(group: int, is_survey: bool) -> _Settings:
    return dict.fromkeys(BY_MATRIX, 0.0) | {
        LIKELIHOOD: MULTINOMIAL,
        GROUP: group,
        lengths.PREDICTION: _AT_ONE_TIME if is_survey else _ALL_SEASON,
        lengths.LAMBDA: 1,
        EMPHASIS: 1,
        lengths.SURVEY: 1 if is_survey else 0,  # any index will do, as a catchability scales all cells alike
    }


def _original_settings(pen: Pen, matrix: int, has_one_shell: bool) -> _Settings:
    """A matrix that now stands for its whole group has the last one's, whose lambda and emphasis GMACS takes."""
    if has_one_shell:
        groups = pen.values[GROUP]
        matrix = max(int(other) for other, group in groups.items() if group == groups[str(matrix)])
    return {subject: pen.values[subject][str(matrix)] for subject in BY_MATRIX}


def _renumber_groups(pen: Pen, by_matrix: list[_Settings]) -> None:
    """From 1 without gaps. Each keeps its multiplier."""
    old_numbers = sorted({settings[GROUP] for settings in by_matrix})
    multipliers = [pen.values[lengths.multiplier_subject(int(number))] for number in old_numbers]
    for number, multiplier in enumerate(multipliers, 1):
        pen.values[lengths.multiplier_subject(number)] = multiplier
    for settings in by_matrix:
        settings[GROUP] = old_numbers.index(settings[GROUP]) + 1


def write_length_settings(pen: Pen, rows: DataRows, wanted: Wanted) -> None:
    data = rows.file
    is_robust = {sampling.source: sampling.robust for sampling in wanted.configuration.samplings}
    last_group = int(max(pen.values[GROUP].values(), default=0))
    by_matrix = []
    for was, matrix in zip(rows.matrices_from, data.matrices, strict=True):
        if was is None:
            if data.shell_of(matrix[0]) != OLD_SHELL:  # old shell joins the group of the new shell before it
                last_group += 1
            settings = _new_settings(last_group, is_survey=data.role_of(matrix[0]) not in ("summer", "winter"))
            pen.values[lengths.multiplier_subject(last_group)] = dict(_MULTIPLIER_FIXED_AT_1)
        else:
            settings = _original_settings(pen, was, has_one_shell=data.shells == 1)
        source = data.source_of(matrix[0]) or ""
        if source in is_robust and settings[LIKELIHOOD] in (MULTINOMIAL, ROBUST):
            settings[LIKELIHOOD] = ROBUST if is_robust[source] else MULTINOMIAL
        settings[EMPHASIS] *= wanted.emphasis.get(source, 1)
        by_matrix.append(settings)
    if any(settings[GROUP] > len(by_matrix) for settings in by_matrix):  # GMACS allows no more groups than matrices
        _renumber_groups(pen, by_matrix)
    for subject in BY_MATRIX:
        pen.set_each(subject, (settings[subject] for settings in by_matrix))
