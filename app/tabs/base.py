"""A tab is a list of sections, and only the open section computes."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from app.review.models.listing import ShowModel
from app.review.page.actions import Action
from app.review.page.fields import Field
from app.review.page.page import Blocks, Page
from app.ui.blocks import Block, Button, Note, sentence
from nsrkc_core.errors import InputError


class Section(NamedTuple):
    """`fields` stand above the `blocks`. `key` appears in links, as do the keys of the sections that it `took_over`.

    `form_fields` are for the forms among its blocks. While the model in view is a run's output, the section shows
    what `from_output` gives, unless it is `of_any_model`.
    """

    key: str
    label: str
    blocks: Blocks
    fields: Sequence[Field] = ()
    took_over: Sequence[str] = ()
    form_fields: Sequence[Field] = ()
    from_output: Blocks | None = None
    of_any_model: bool = False

    def blocks_on(self, page: Page) -> Iterable[Block]:
        run = page.output_in_view
        if run is None or self.of_any_model:
            return self.blocks(page)
        if self.from_output:
            return self.from_output(page)
        text = (
            f"This section needs a refit, and {run.name} is known here from GMACS's output alone. Its status, fits, "
            "residuals and curves are under Overview, Fits and Residuals."
        )
        baseline = page.view.baseline
        if baseline is None:
            return [Note(text, buttons=[])]
        return [Note(text, buttons=[Button(f"Show {page.baseline.short_label}", ShowModel(slot=baseline))])]

    def fields_on(self, page: Page) -> Sequence[Field]:
        needs_a_refit = page.output_in_view and not (self.of_any_model or self.from_output)
        return () if needs_a_refit else self.fields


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
