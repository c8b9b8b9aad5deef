"""A model's input files as one configuration, or as the list of what in them is not followed."""

import math
import re
from typing import NamedTuple

from nsrkc_core.dataset.gmacs.configuration import Advice, Averaging, Configuration, Tagging
from nsrkc_core.dataset.gmacs.detail import Estimates, Source
from nsrkc_core.dataset.gmacs.parts import parameters_in
from nsrkc_core.dataset.gmacs.unfollowed import Unfollowed
from nsrkc_core.dataset.schema import FEWEST_YEARS
from nsrkc_core.errors import InputError
from nsrkc_core.inputs.gmacs.control.reader import START
from nsrkc_core.inputs.gmacs.control.whole import Control, Pin, read_control
from nsrkc_core.inputs.gmacs.data_checks import handling_mortality, once_each, unfollowed_data, unfollowed_series
from nsrkc_core.inputs.gmacs.data_file import GmacsFile, Record, commonest
from nsrkc_core.inputs.gmacs.estimates_file import read_estimates
from nsrkc_core.inputs.gmacs.layouts import LAYOUTS, Layout, UnknownLayout, read_through
from nsrkc_core.inputs.gmacs.projection_file import read_projection_file
from nsrkc_core.inputs.gmacs.run_list import RunSettings, read_run_list
from nsrkc_core.inputs.gmacs.tape import NotFollowed, Tape, unfollowed_in


class Text(NamedTuple):
    """`text` has Unix line ends. `source` is the file as it came, for one that is stored."""

    name: str
    text: str
    source: Source | None = None

    @classmethod
    def of(cls, source: Source) -> "Text":
        return cls(source.name, re.sub(r"\r\n?", "\n", source.text).rstrip("\x00\x1a"), source)


class ModelFiles(NamedTuple):
    run_list: Text | None
    data: Text
    control: Text
    projection: Text
    pin: Text | None = None


class Model(NamedTuple):
    """`tapes` are those of gmacs.dat, if there is one, and of the control and projection files.

    `remarks` say what became of a gmacs.pin, and `lacks` what is in the files but not in the configuration.
    """

    configuration: Configuration
    control: Control
    tapes: list[Tape]
    run: RunSettings
    remarks: tuple[str, ...] = ()
    is_pinned: bool = False
    lacks: tuple[Unfollowed, ...] = ()

    def estimates(self, file: Text) -> Estimates:
        recruitment, peeled = self.configuration.recruitment, self.configuration.years_peeled
        return read_estimates(file.text, file.name, self.control.reader, recruitment, peeled)


def _tagging(data: GmacsFile, emphasis: float) -> Tagging:
    if not data.tags:
        return Tagging(emphasis=emphasis)
    return Tagging(emphasis=emphasis, fleet=data.role_of(data.tags[0]), year=data.tags[0].fields["recapture_year"])


def _usual_cv(rows: list[Record]) -> float:
    return max(commonest(rows, "cv", Configuration.model_fields["discard_cv"].default), 0)


def _unfollowed_in_data(data: GmacsFile, control: Control) -> list[Unfollowed]:
    faults = [
        *unfollowed_data(data, control.reader.layout.numbers_indices, control.topics["selectivities"]),
        *unfollowed_series(data, fits_discards=control.topics["discard_emphasis"] > 0),
    ]
    return list(once_each(faults))


def _read(files: ModelFiles, data: GmacsFile, pin: Pin | None = None) -> Model:
    """Each file is read even if another fails, so that one message has all that is known."""
    lacks: list[Unfollowed] = []
    fatal: list[Unfollowed] = []  # these leave no model, not even the nearest
    tapes: dict[str, Tape] = {}
    run = RunSettings()
    control = None

    def run_list(tape: Tape, _: Layout) -> RunSettings:
        assert files.run_list is not None
        tapes["run"] = tape
        return read_run_list(tape, files.run_list.text, max(len(data.years) - FEWEST_YEARS, 0))

    def projection(tape: Tape, _: Layout) -> tuple[Averaging, Advice]:
        tapes["projection"] = tape
        return read_projection_file(tape, data)

    try:
        if files.run_list:
            run = read_through(files.run_list.text, files.run_list.name, LAYOUTS, run_list)
    except InputError as error:
        fatal += unfollowed_in(error)
    try:
        control = read_control(files.control.text, files.control.name, data, run, pin, lacks)
        tapes["control"] = control.reader.tape
        lacks += _unfollowed_in_data(data, control)
    except UnknownLayout:
        raise  # the other files are of that version too, so what they seem to say is in doubt
    except InputError as error:
        fatal += unfollowed_in(error)
    try:
        averaging, advice = read_through(files.projection.text, files.projection.name, LAYOUTS, projection, lacks=lacks)
    except InputError as error:
        fatal += unfollowed_in(error)
    if fatal or control is None or not (data.ends_whole and 0 <= handling_mortality(data) <= 1):
        raise NotFollowed([*lacks, *fatal])
    configuration = Configuration(
        **control.topics,
        tagging=_tagging(data, control.tag_emphasis),
        averaging=averaging,
        advice=advice,
        handling_mortality=handling_mortality(data),
        discard_cv=_usual_cv(data.discards),
        winter_cpue_cv=_usual_cv(data.winter_cpue),
        years_peeled=run.peeled,
        end_year=data.years[-1],
    )
    return Model(configuration, control, list(tapes.values()), run, lacks=tuple(lacks))


def _fixed_by_pin(unpinned: Model, pinned: Model) -> list[str]:
    """A remark for each fixed parameter that gmacs.pin gives another value."""
    remarks = []
    for was, now in zip(parameters_in(unpinned.configuration), parameters_in(pinned.configuration), strict=True):
        if was.place is None or was.estimated or math.isclose(was.start, now.start, rel_tol=1e-5):
            continue
        row = unpinned.control.reader.row_at(was.place)
        remarks.append(
            f"gmacs.pin sets {row.subject} to {now.start:g}, where the control file fixes it at "
            f"{row[START].value:g}. GMACS takes the pin's value, and so does this refit."
        )
    return remarks


def read_model(files: ModelFiles, data: GmacsFile) -> Model:
    """Raises InputError if they make no model. A gmacs.pin that does not fit was not there for GMACS's run."""
    model = _read(files, data)
    if not files.pin:
        return model
    try:
        pinned = _read(files, data, Pin(model.estimates(files.pin).values, model.control.reader.layout))
    except InputError as error:
        aside = f"gmacs.pin was set aside, since it does not fit this model: {error.problems[0].cause}."
        return model._replace(remarks=(f"{aside} The starting values are the control file's.",))
    return pinned._replace(remarks=tuple(_fixed_by_pin(model, pinned)), is_pinned=True)
