"""What a review carries from earlier ones. The history is stored apart, and a view holds only its id."""

from typing import Annotated, ClassVar, Literal

from pydantic import Field

from app.state.deliberation import Deliberation, Prose
from nsrkc_core.dataset.limits import MAX_ROWS
from nsrkc_core.dataset.schema import FIRST_YEAR, LAST_YEAR
from nsrkc_core.harvest.rule import OflFormula, OflRule
from nsrkc_core.settings import Settings

MOST_ASSESSMENTS = 100
_Amount = Annotated[float, Field(ge=0, le=1e12)]
_Year = Annotated[int, Field(ge=FIRST_YEAR, le=LAST_YEAR + 1)]


class JudgedCatch(Settings):
    """The catch by which the year before was judged, from the lowest to the highest by the discard methods."""

    low: _Amount
    high: _Amount


class Advice(Settings):
    """Version 1 of the history kept no `formula` and no `judged_catch`."""

    model: Prose
    rule: OflRule
    buffer: float = Field(ge=0, lt=1)
    formula: OflFormula | None = None
    reasons: Deliberation = Deliberation()
    judged_catch: JudgedCatch | None = None


class PastAssessment(Settings):
    """Its numbers as they were, in million lb. `change` is to the model, and only a decided one has `advice`."""

    name: Prose
    source: Literal["decision", "table", "output"]
    mmb: tuple[tuple[_Year, _Amount], ...] = Field(min_length=1, max_length=MAX_ROWS)
    bmsy: _Amount | None = None
    ofl: _Amount | None = None
    change: Prose = ""
    advice: Advice | None = None

    @property
    def year(self) -> int:
        last_year, _ = self.mmb[-1]
        return last_year

    @property
    def last_mmb(self) -> float:
        _, mmb = self.mmb[-1]
        return mmb


class History(Settings):
    """Earliest first."""

    FORMAT: ClassVar = "nsrkc-history"
    VERSION: ClassVar = 2
    assessments: tuple[PastAssessment, ...] = Field((), max_length=MOST_ASSESSMENTS)
