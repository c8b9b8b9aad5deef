"""What GMACS files hold beyond the tables. Only the GMACS form of the model reads it."""

from typing import Annotated, Literal

from pydantic import Field

from nsrkc_core.dataset.limits import MAX_PERIODS, MAX_ROWS, MAX_YEARS
from nsrkc_core.dataset.schema import COMPOSITION_CELLS, FIRST_YEAR, LAST_YEAR, LENGTHS_MM
from nsrkc_core.settings import Settings

# A data file has no weights, so its tables are given these.
WEIGHTS_2023_LB = (0.52, 0.82, 1.20, 1.70, 2.32, 2.99, 3.69, 4.37)

Year = Annotated[int, Field(ge=FIRST_YEAR, le=LAST_YEAR)]
RowKey = Annotated[str, Field(max_length=60)]
Share = Annotated[float, Field(ge=0, le=1.1)]
Amount = Annotated[float, Field(ge=0, le=1e12)]
Counts = Annotated[tuple[Amount, ...], Field(min_length=len(COMPOSITION_CELLS), max_length=len(COMPOSITION_CELLS))]
Weights = Annotated[
    tuple[Annotated[float, Field(gt=0, le=30)], ...], Field(min_length=len(LENGTHS_MM), max_length=len(LENGTHS_MM))
]
Quantity = Literal["bmsy", "mmb", "ofl", "bmsy_se", "ofl_se", "indices", "lengths", "tags", "recruitment", "first_year"]


class PrintedRun(Settings):
    """A run's results, in million lb, and the digest of the tables that came with them."""

    tables_digest: RowKey
    quantities: tuple[tuple[Quantity, float], ...] = Field(max_length=10)
    mmb: tuple[tuple[Year, Amount], ...] = Field(max_length=MAX_ROWS)


class GmacsDetail(Settings):
    """`seasons` are the shares of M before, during and after the summer fishery; `survey_times` are in its lengths.

    `repeated_discards` are the discard lengths of years that also have total-catch lengths.
    """

    seasons: tuple[tuple[Year, Share, Share, Share], ...] = Field(max_length=MAX_YEARS)
    survey_times: tuple[tuple[RowKey, Amount], ...] = Field(max_length=MAX_ROWS)
    cpue_blocks: tuple[Year, ...] = Field(max_length=MAX_PERIODS)
    input_sizes: tuple[tuple[RowKey, Amount], ...] = Field(max_length=MAX_ROWS)
    repeated_discards: tuple[tuple[Year, Counts], ...] = Field(max_length=MAX_YEARS)
    weights_lb: Weights | None = None
    printed: PrintedRun | None = None
