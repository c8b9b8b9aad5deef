"""A tab is a list of sections, and only the open section computes."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from app.review.actions import Action
from app.review.fields import Field
from app.review.page import Page
from app.ui.blocks import Block


class Section(NamedTuple):
    """`key` appears in links, so it must not change. `fields` stand above the `blocks`."""

    key: str
    label: str
    blocks: Callable[[Page], Iterable[Block]]
    fields: Sequence[Field] = ()


class Tab(NamedTuple):
    """`actions` are those that only this tab's buttons send."""

    key: str
    label: str
    sections: tuple[Section, ...]
    actions: tuple[type[Action], ...] = ()
