"""What one browser tab remembers beyond its link."""

from typing import Literal

from pydantic import Field

from app.state.view import StoredId, Word
from nsrkc_core.inputs.limits import MAX_ROWS
from nsrkc_core.settings import Settings

UNDO_STEPS = 50


class DataState(Settings):
    data: StoredId
    origin: StoredId
    left_out: tuple[tuple[Word, Word], ...]


class Draft(Settings):
    """An edited table that is not valid yet. It stays in the grid while the model keeps the last good data."""

    table: Word
    data: StoredId
    rows: list[list[str | int | float | None]] = Field(max_length=MAX_ROWS)


class JobTicket(Settings):
    """`id` is this viewer's own run; `key` is where its result will be cached."""

    id: Word
    key: Word
    label: Word
    running: bool = True


class Checks(Settings):
    """Where the runs that nobody asked for stand. `job` and `key` are those of the one that is running."""

    state: Literal["done", "waiting", "running", "gave_way"] = "done"
    job: Word = ""
    key: Word = ""


class Session(Settings):
    """`drawn` holds a signature of each group of fields and of the content, to tell what needs sending again."""

    undo: tuple[DataState, ...] = Field((), max_length=UNDO_STEPS)
    drafts: dict[Word, Draft] = Field({}, max_length=20)
    jobs: dict[Word, JobTicket] = Field({}, max_length=10)
    checks: Checks = Checks()
    drawn: dict[Word, Word] = Field({}, max_length=10)
