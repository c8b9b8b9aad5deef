"""The steps of a bridge from one model's data to another's, a table at a time."""

from collections.abc import Collection, Iterator

from nsrkc_core.dataset.dataset import Dataset
from nsrkc_core.dataset.differences import gmacs_sampling
from nsrkc_core.dataset.gmacs.detail import GmacsDetail
from nsrkc_core.dataset.schema import TABLES
from nsrkc_core.dataset.sharing import LENGTHS, pooled_sources, same_but_for_rounding, with_shells_pooled
from nsrkc_core.dataset.table import Table

SHELLS_APART = "Shell conditions: new and old apart"
_NO_DETAIL = GmacsDetail.empty()


def _lengths_of(table: Table, sources: Collection[str]) -> Table:
    return Table(LENGTHS, tuple(row for row in table.rows if row[0] in sources))


def _lengths_by_source(before: Table, after: Table, is_pooled: bool) -> Iterator[tuple[str, Table]]:
    """Pooling rounds, and a source that differs only by that gets no label."""
    sources = {*before.column("source"), *after.column("source")}
    changed = [source for source in sorted(sources) if _lengths_of(before, [source]) != _lengths_of(after, [source])]
    for done, source in enumerate(changed, 1):
        table = after
        if still_old := changed[done:]:
            rows = (*_lengths_of(before, still_old).rows, *_lengths_of(after, sources - set(still_old)).rows)
            table = Table(LENGTHS, tuple(sorted(rows, key=lambda row: row[:2])))
        label = f"Data: {TABLES[LENGTHS].title}"
        if is_pooled and same_but_for_rounding(_lengths_of(before, [source]), _lengths_of(after, [source])):
            label = ""
        elif len(changed) > 1:
            label += f", {source.replace('_', ' ')}"
        yield label, table


def _timing(detail: GmacsDetail | None) -> object:
    return (detail.seasons, detail.survey_times, detail.cpue_blocks, detail.input_sizes) if detail else None


def _sampling_step(data: Dataset, wanted: Dataset, was_just_pooled: bool) -> tuple[str, Dataset]:
    """Pooling has had its step, so what follows from that alone gets no label."""
    old, new = data.gmacs or _NO_DETAIL, None
    if wanted.gmacs or old.configuration:
        kept = {"configuration": old.configuration, "weights_lb": old.weights_lb, "unfollowed": ()}
        new = (wanted.gmacs or _NO_DETAIL).replace(**kept)
    is_only_pooling = was_just_pooled and _timing(old) == _timing(new)
    label = "" if is_only_pooling else "Data: GMACS's seasons, survey times and sample sizes"
    return label, data.with_tables([], gmacs=new)


def data_steps(data: Dataset, wanted: Dataset, is_gmacs: bool) -> Iterator[tuple[str, Dataset]]:
    """Each step's label, and the data after it. They keep the first model's configuration and weights."""
    newly_pooled = pooled_sources(wanted) - pooled_sources(data)
    if newly_pooled:
        data = with_shells_pooled(data, newly_pooled)
        yield "Shell conditions: pooled", data
    pooled = pooled_sources(data)
    like_for_like = with_shells_pooled(wanted, pooled) if pooled else wanted
    for name, spec in TABLES.items():
        if name == LENGTHS:
            for label, table in _lengths_by_source(data[name], like_for_like[name], bool(pooled)):
                data = data.with_tables([table])
                yield label, data
        elif data[name] != like_for_like[name]:
            data = data.with_tables([like_for_like[name]])
            yield f"Data: {spec.title}", data
    if pooled - pooled_sources(wanted):
        by_shell = (wanted.gmacs or _NO_DETAIL).model_dump(include={"pooled_sources", "repeated_discards"})
        data = data.with_tables([wanted[LENGTHS]], gmacs=(data.gmacs or _NO_DETAIL).replace(**by_shell))
        yield SHELLS_APART, data
    if not is_gmacs:
        detail = wanted.gmacs.replace(configuration=None, unfollowed=()) if wanted.gmacs else None
        yield "", data.with_tables([], gmacs=detail)
    elif gmacs_sampling(data) != gmacs_sampling(wanted):
        yield _sampling_step(data, wanted, bool(newly_pooled))
