"""A tab is a list of sections, and only the open section computes."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from app.review.actions import Action
from app.review.fields import Field
from app.review.page import Blocks, Page
from app.ui.blocks import Block, Note, sentence
from nsrkc_core.errors import InputError


class Section(NamedTuple):
    """`fields` stand above the `blocks`. `key` appears in links, as do the keys of the sections that it `took_over`."""

    key: str
    label: str
    blocks: Blocks
    fields: Sequence[Field] = ()
    took_over: Sequence[str] = ()


class Tab(NamedTuple):
    """`actions` are those that only this tab's buttons send."""

    key: str
    label: str
    sections: tuple[Section, ...]
    actions: tuple[type[Action], ...] = ()


def one_after_another(*parts: Blocks) -> Blocks:
    """A part that cannot be drawn says why, and the others still are."""

    def blocks(page: Page) -> Iterator[Block]:
        for part in parts:
            try:
                yield from part(page)
            except InputError as error:
                yield Note(sentence(error), "concern")

    return blocks
