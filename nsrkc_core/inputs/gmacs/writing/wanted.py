"""What a folder is to hold, and the folder that it starts from."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from nsrkc_core.dataset.dataset import Dataset
from nsrkc_core.dataset.gmacs.configuration import Configuration
from nsrkc_core.dataset.table import Record
from nsrkc_core.inputs.gmacs.data_file import GmacsFile
from nsrkc_core.inputs.gmacs.data_parsing import parse_gmacs_data
from nsrkc_core.inputs.gmacs.layouts import USUAL_LAYOUT, Layout
from nsrkc_core.inputs.gmacs.model_files import Model, ModelFiles, Text, read_model
from nsrkc_core.inputs.gmacs.tape import Tape


class IndexPoint(NamedTuple):
    observed: float
    cv: float
    time: float


class Sample(NamedTuple):
    """`counts` has a row for each shell condition, or one for both. `size` is that of all rows together."""

    size: float
    counts: Sequence[Sequence[float]]


class Wanted(NamedTuple):
    """Observations are by series or source and year, and tags by years at liberty and release class.

    `emphasis` multiplies the files' own, by series or source. With `peeled` years, the rest still runs to the end.
    `discards` are the summer's that are fitted, by year, and their emphasis is the configuration's.
    `is_as_given` says that nothing has been changed, so that not even an idle parameter is to be fixed.
    """

    configuration: Configuration
    years: range
    seasons: Mapping[int, Sequence[float]]
    catch: Sequence[Record]
    indices: Mapping[tuple[str, int], IndexPoint]
    discards: Mapping[int, IndexPoint]
    samples: Mapping[tuple[str, int], Sample]
    tags: Mapping[tuple[int, int], Sequence[float]]
    weights_lb: Sequence[float]
    emphasis: Mapping[str, float]
    peeled: int
    has_one_shell: bool
    is_as_given: bool


class Original(NamedTuple):
    """The folder that came in."""

    files: ModelFiles
    data: GmacsFile
    model: Model

    @property
    def projection_tape(self) -> Tape:
        return self.model.tapes[-1]


def layout_for(original: Original | None) -> Layout:
    """A folder goes back in the layout that it came in."""
    return original.model.control.reader.layout if original else USUAL_LAYOUT


def original_folder(data: Dataset) -> Original | None:
    """As these data came, before any edit."""
    if not data.gmacs or not data.gmacs.configuration:
        return None
    *run_list, source, control, projection = map(Text.of, data.gmacs.sources)
    files = ModelFiles(run_list[0] if run_list else None, source, control, projection)
    parsed = parse_gmacs_data(source.text, source.name)
    return Original(files, parsed, read_model(files, parsed))
