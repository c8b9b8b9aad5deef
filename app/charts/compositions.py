"""What the figures of length compositions share."""

from app.charts import theme
from app.review.page.page import Page
from app.ui.blocks import Note
from app.ui.names import COMPOSITION_NAMES, series_name
from nsrkc_core.dataset.schema import LENGTHS_MM, SHELLS, TRAWL_PREFIX
from nsrkc_core.diagnostics.residuals import CompositionResiduals
from nsrkc_core.model.observations import Composition

CELL_NAMES = [f"{shell} {length}" for shell in SHELLS for length in LENGTHS_MM]


def cell_names(samples: CompositionResiduals) -> list[str]:
    return [str(length) for length in LENGTHS_MM] if samples.is_pooled else CELL_NAMES


def sample_name(row: Composition) -> str:
    if not row.source.startswith(TRAWL_PREFIX):
        return str(row.year)
    survey = series_name(row.source.removeprefix(TRAWL_PREFIX))
    return theme.safe(f"{row.year} {survey}".strip())


def lacking_samples(page: Page) -> Note | None:
    group = page.display.composition
    if page.in_view.lengths(group).rows:
        return None
    return Note(f"{COMPOSITION_NAMES[group]}: there are no length samples in the years fitted.")
