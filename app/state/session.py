"""What one browser tab remembers beyond its link."""

from typing import Literal

from pydantic import Field, FiniteFloat

from app.state.view import Word
from nsrkc_core.dataset.limits import MAX_ROWS
from nsrkc_core.settings import Settings

MOST_FIGURES = 30
MOST_CHECKS = 60


class Draft(Settings):
    """An edited table that is not valid yet. It stays in the grid while the model keeps the last good data."""

    table: Word
    digest: Word  # of the table that it began as
    rows: list[list[str | int | float | None]] = Field(max_length=MAX_ROWS)


class Watch(Settings):
    """This viewer's interest in a job. `key` is where its result will be cached, and `id` names the viewer to it.

    Only checks are ever "due", which is until the viewer pauses. One job runs many of them: it `covers` the
    starts of their keys, and `share` of them were done when the page was last drawn.
    """

    id: Word = ""
    key: Word = ""
    label: Word = ""
    state: Literal["due", "going", "done", "stopped", "gave_way"] = "going"
    streams: bool = False  # it has results to draw before it ends
    covers: tuple[Word, ...] = Field((), max_length=MOST_CHECKS)
    share: FiniteFloat = 0.0


class Viewing(Settings):
    """How the figures of one section are looked at, by their ids. `spans` are their axes, held for one `subject`."""

    section: Word = ""
    subject: Word = ""
    spans: dict[Word, dict[Word, tuple[FiniteFloat, FiniteFloat]]] = Field({}, max_length=MOST_FIGURES)
    recent: tuple[Word, ...] = Field((), max_length=MOST_FIGURES)
    with_peak: tuple[Word, ...] = Field((), max_length=MOST_FIGURES)
    enlarged: Word = ""


class Session(Settings):
    """`sent` holds signatures of what each region of the page shows, to tell what needs sending again."""

    viewing: Viewing = Viewing()
    review: Word = ""  # the id of the published review that this tab opened or published
    drafts: dict[Word, Draft] = Field({}, max_length=20)
    jobs: dict[Word, Watch] = Field({}, max_length=20)
    sent: dict[Word, tuple[Word, ...]] = Field({}, max_length=40)
