"""What GMACS files hold beyond the tables."""

from typing import Annotated, Literal

from pydantic import Field

from nsrkc_core.dataset.gmacs.configuration import Configuration
from nsrkc_core.dataset.gmacs.parts import Value, Year
from nsrkc_core.dataset.gmacs.unfollowed import MESSAGE_FIELDS, Sentence, Unfollowed
from nsrkc_core.dataset.limits import MAX_PERIODS, MAX_ROWS, MAX_SOURCE_BYTES, MAX_YEARS
from nsrkc_core.dataset.schema import COMPOSITION_CELLS, LENGTHS_MM
from nsrkc_core.settings import Settings

# A data file has no weights, so its tables are given these.
WEIGHTS_2023_LB = (0.52, 0.82, 1.20, 1.70, 2.32, 2.99, 3.69, 4.37)

NO_SETTINGS = (
    "No control file came with these data, so the GMACS form has the settings of January 2025, which may not be "
    "those of the model that the data came from."
)
MOST_UNFOLLOWED = 20
MOST_REMARKS = 20
RowKey = Annotated[str, Field(max_length=60)]
Share = Annotated[float, Field(ge=0, le=1.1)]
Amount = Annotated[float, Field(ge=0, le=1e12)]
Counts = Annotated[tuple[Amount, ...], Field(min_length=len(COMPOSITION_CELLS), max_length=len(COMPOSITION_CELLS))]
Weights = Annotated[
    tuple[Annotated[float, Field(gt=0, le=30)], ...], Field(min_length=len(LENGTHS_MM), max_length=len(LENGTHS_MM))
]
Quantity = Literal["bmsy", "mmb", "ofl", "bmsy_se", "ofl_se", "indices", "lengths", "tags", "recruitment", "first_year"]


class Estimates(Settings):
    """A gmacs.par. `values` are on the natural scale, by each parameter's place; `deviations` are recruitment's."""

    values: tuple[Value, ...] = Field(max_length=MAX_ROWS)
    deviations: tuple[Value, ...] = Field(max_length=MAX_YEARS)
    max_gradient: Amount = 0.0


class PrintedRun(Settings):
    """A run's results, in million lb, and the digest of the tables that came with them.

    `mismatch` is anything in the files themselves which proves that the run was made from other inputs.
    """

    tables_digest: RowKey
    quantities: tuple[tuple[Quantity, float], ...] = Field(max_length=10)
    mmb: tuple[tuple[Year, Amount], ...] = Field(max_length=MAX_ROWS)
    estimates: Estimates | None = None
    mismatch: Sentence = ""
    version: RowKey = ""  # of GMACS


class Source(Settings):
    """One of a model's input files. In its `encoding`, the text gives back the author's bytes.

    One that an earlier release stored has no encoding, and has lost its comments.
    """

    name: Sentence
    text: str = Field(max_length=MAX_SOURCE_BYTES)
    encoding: Literal["utf-8", "latin-1"] | None = None

    @property
    def content(self) -> bytes:
        return self.text.encode(self.encoding or "utf-8", errors="replace")


def _listed_after(lead: str, settings: tuple[Unfollowed, ...]) -> str:
    """Empty if there are no settings."""
    if not settings:
        return ""
    return " ".join([lead, *(f"{setting.problem}." for setting in settings)])


class GmacsDetail(Settings):
    """All that a dataset keeps of the GMACS files that it came from, besides its tables.

    `seasons` are the shares of M before, during and after the summer fishery. `survey_times` are in units of that
    fishery's length. `repeated_discards` are the discard lengths of years that also have total-catch lengths.
    `pooled_sources` give their lengths without shell condition, which the tables hold as new shell. Every model reads
    that field, and only the GMACS form reads the rest. `cv_factors` are for the discards and winter pot CPUE whose CV
    is not their series' usual one. `remarks` are what a reviewer must know of how the folder was read.

    With anything `unfollowed` there is no configuration, and the GMACS form refuses these data. `nearest` is then the
    model without those settings, until its run has judged it. If it passes, it becomes the configuration, and those
    settings become what it `lacks`.
    """

    seasons: tuple[tuple[Year, Share, Share, Share], ...] = Field(max_length=MAX_YEARS)
    survey_times: tuple[tuple[RowKey, Amount], ...] = Field(max_length=MAX_ROWS)
    cpue_blocks: tuple[Year, ...] = Field(max_length=MAX_PERIODS)
    input_sizes: tuple[tuple[RowKey, Amount], ...] = Field(max_length=MAX_ROWS)
    repeated_discards: tuple[tuple[Year, Counts], ...] = Field(max_length=MAX_YEARS)
    pooled_sources: tuple[RowKey, ...] = Field((), max_length=100)
    cv_factors: tuple[tuple[RowKey, Amount], ...] = Field((), max_length=MAX_ROWS)
    weights_lb: Weights | None = None
    configuration: Configuration | None = None
    unfollowed: tuple[Unfollowed, ...] = Field((), max_length=MOST_UNFOLLOWED)
    nearest: Configuration | None = None
    lacks: tuple[Unfollowed, ...] = Field((), max_length=MOST_UNFOLLOWED)
    sources: tuple[Source, ...] = Field((), max_length=4)
    printed: PrintedRun | None = None
    remarks: tuple[Sentence, ...] = Field((), max_length=MOST_REMARKS)

    @classmethod
    def empty(cls) -> "GmacsDetail":
        return cls(seasons=(), survey_times=(), cpue_blocks=(), input_sizes=(), repeated_discards=())

    @property
    def lacks_settings(self) -> bool:
        return self.configuration is None and not self.unfollowed

    @property
    def has_unfollowed_settings(self) -> bool:
        """Whether or not they were found to matter."""
        return bool(self.unfollowed or self.lacks)

    @property
    def why_not_refitted(self) -> str:
        lead = "This GMACS model cannot be refitted here, though other models can use its data."
        return _listed_after(lead, self.unfollowed)

    @property
    def what_it_lacks(self) -> str:
        lead = (
            "This model lacks what follows, which is in its folder. The folder's own run is reproduced without it, but "
            "it may matter in a variation, so have the author run any that is chosen."
        )
        return _listed_after(lead, self.lacks)

    def json_for_digest(self) -> str:
        """What is not followed counts by its message alone, so that data of version 4 match their folder read again."""
        values = {"__all__": set(Unfollowed.model_fields) - MESSAGE_FIELDS}
        return self.model_dump_json(exclude={"unfollowed": values, "lacks": values})

    def as_nearest(self) -> "GmacsDetail":
        return self.replace(configuration=self.nearest, nearest=None, lacks=self.unfollowed, unfollowed=())
