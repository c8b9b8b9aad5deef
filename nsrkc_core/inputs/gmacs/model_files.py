"""A model's input files as one configuration, or as the list of what in them is not followed."""

from typing import Any, NamedTuple

from nsrkc_core.dataset.gmacs.configuration import Configuration, Tagging
from nsrkc_core.dataset.gmacs.detail import MOST_UNFOLLOWED, Estimates, Source, Unfollowed
from nsrkc_core.dataset.schema import FEWEST_YEARS
from nsrkc_core.errors import InputError, Problem
from nsrkc_core.inputs.gmacs.control.whole import Control, read_control
from nsrkc_core.inputs.gmacs.data_checks import handling_mortality, unfollowed_data
from nsrkc_core.inputs.gmacs.data_file import GmacsFile
from nsrkc_core.inputs.gmacs.estimates_file import read_estimates
from nsrkc_core.inputs.gmacs.projection_file import read_projection_file
from nsrkc_core.inputs.gmacs.run_list import RunSettings, read_run_list
from nsrkc_core.inputs.gmacs.tape import Tape, uncommented_lines


class Text(NamedTuple):
    name: str
    text: str

    @property
    def source(self) -> Source:
        return Source(name=self.name, text="\n".join(" ".join(words) for _, words in uncommented_lines(self.text)))


class ModelFiles(NamedTuple):
    run_list: Text | None
    data: Text
    control: Text
    projection: Text
    pin: Text | None = None


class Model(NamedTuple):
    """`tapes` are those of gmacs.dat, if there is one, and of the control and projection files."""

    configuration: Configuration
    control: Control
    tapes: list[Tape]
    run: RunSettings

    def estimates(self, file: Text) -> Estimates:
        own = self.configuration
        return read_estimates(file.text, file.name, self.control.reader, own.recruitment, own.years_peeled)


def _tagging(data: GmacsFile, emphasis: float) -> Tagging:
    if not data.tags:
        return Tagging(emphasis=emphasis)
    return Tagging(emphasis=emphasis, fleet=data.role_of(data.tags[0]), year=data.tags[0].fields["recapture_year"])


def _read(files: ModelFiles, data: GmacsFile, starts: tuple[float, ...] = ()) -> Model:
    """Each file is read even if another fails, so that one message has all that is known."""
    problems, tapes, run, control = list[Problem](), list[Tape](), RunSettings(), None
    try:
        if files.run_list:
            tapes.append(Tape(files.run_list.text, files.run_list.name))
            run = read_run_list(tapes[-1], files.run_list.text)
        peeled = run.peel.whole(0, len(data.years) - FEWEST_YEARS) if run.peel else 0
    except InputError as error:
        problems += error.problems
    try:
        control = read_control(files.control.text, files.control.name, data, run, starts)
        tapes.append(control.reader.tape)
        causes = unfollowed_data(data, control.reader.layout.numbers_indices, control.topics["selectivities"])
        problems += [Problem(cause, files.data.name, row=line, in_text=True) for line, cause in causes]
    except InputError as error:
        problems += error.problems
    try:
        tapes.append(Tape(files.projection.text, files.projection.name))
        averaging, advice = read_projection_file(tapes[-1], data)
    except InputError as error:
        problems += error.problems
    if (problems := [*(problem for tape in tapes for problem in tape.faults.unfollowed), *problems]) or control is None:
        raise InputError(problems)
    configuration = Configuration(
        **control.topics,
        tagging=_tagging(data, control.tag_emphasis),
        averaging=averaging,
        advice=advice,
        handling_mortality=handling_mortality(data),
        years_peeled=peeled,
        end_year=data.years[-1],
    )
    return Model(configuration, control, tapes, run)


def read_model(files: ModelFiles, data: GmacsFile) -> Model:
    """Raises InputError with all that is not followed."""
    model = _read(files, data)
    return _read(files, data, model.estimates(files.pin).values) if files.pin else model


def as_unfollowed(error: InputError, file: str) -> dict[str, Any]:
    """For GmacsDetail. `file` is blamed for a problem that names none."""
    problems = list(dict.fromkeys(error.problems))
    if len(problems) > MOST_UNFOLLOWED:
        rest = problems[MOST_UNFOLLOWED - 1 :]
        problems[MOST_UNFOLLOWED - 1 :] = [Problem(f"and {len(rest)} more", rest[0].file)]
    return {"unfollowed": [Unfollowed(file=own.file or file, line=own.row, cause=own.cause) for own in problems]}
