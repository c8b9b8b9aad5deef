"""A tab is a list of sections, and only the open section computes."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from app.blocks import Block
from app.fields import Field
from app.page import Page


class Section(NamedTuple):
    """`key` appears in links, so it must not change."""

    key: str
    label: str
    blocks: Callable[[Page], Iterable[Block]]
    fields: Callable[[Page], Iterable[Field]] = lambda page: ()


class Tab(NamedTuple):
    key: str
    label: str
    sections: tuple[Section, ...]


def always(*fields: Field) -> Callable[[Page], Iterable[Field]]:
    return lambda page: fields
