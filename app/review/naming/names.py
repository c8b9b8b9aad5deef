"""What a model is called, and what sets it apart from another in a few words."""

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache

from app.review.naming.differences import SettingChange, left_out_names, setting_changes
from app.state.view import Scenario
from nsrkc_core.dataset.dataset import Dataset
from nsrkc_core.dataset.differences import table_effects
from nsrkc_core.dataset.embedded import embedded_dataset
from nsrkc_core.dataset.gmacs.configuration import Configuration
from nsrkc_core.dataset.gmacs.wording import NOT_THERE, configuration_differences
from nsrkc_core.dataset.schema import SPECIFICATIONS, TABLES
from nsrkc_core.dataset.sharing import LENGTHS, pooled_sources, same_but_for_rounding, with_shells_pooled
from nsrkc_core.model.gmacs.configured import own_configuration

CHANGED = " with changes"


def data_stem(data: Dataset) -> str:
    """Their name as they came. Earlier releases marked a change with ", edited"."""
    return data.name.removesuffix(", edited").removesuffix(CHANGED).partition(" + ")[0]


def _in_a_sentence(label: str) -> str:
    return label[0].lower() + label[1:] if label[1:2].islower() else label


def _in_few_words(change: SettingChange) -> str:
    """To follow a model's name."""
    if change.name == "natural_mortality":
        return f"M {change.after}"
    if change.name == "last_year":
        return f"data to {change.after}" if change.after.isdigit() else "all years of data"
    if change.name.startswith("buffer_"):
        return f"{change.name.removeprefix('buffer_').replace('_', '-')} buffer {change.after}"
    if change.name == "discard_series":
        return f"discards from the {_in_a_sentence(change.after) if change.after.endswith('table') else change.after}"
    if change.name == "weight_wcpue" and {change.before, change.after} == {"0", "1"}:
        return f"{'with' if change.after == '1' else 'without'} the winter pot CPUE"
    if change.name == "start":
        return "at another minimum"
    if change.name == "form":
        return f"{change.after} form"
    if change.group == "fixed":
        return f"{change.name.replace('_', ' ')} fixed at {change.after}"
    label = _in_a_sentence(change.label.removesuffix(":"))
    return {"yes": f"with {label}", "no": f"without {label}"}.get(change.after, f"{label} {change.after}")


def _left_out(before: Scenario, after: Scenario) -> Iterator[str]:
    for word, state, rows in (
        ("without", "left out", {*after.left_out} - {*before.left_out}),
        ("with", "restored", {*before.left_out} - {*after.left_out}),
    ):
        if names := list(left_out_names(sorted(rows))):
            yield f"{word} {names[0]}" if len(names) == 1 else f"{len(names)} observations {state}"


@lru_cache(maxsize=128)  # the strip, the captions and the tables all ask
def changes_in_words(before: Scenario, after: Scenario) -> tuple[str, ...]:
    return (*map(_in_few_words, setting_changes(before, after)), *_left_out(before, after))


def _named(parent: str, words: Sequence[str], longest: int) -> str:
    """With only how many changes there are, if they would run past `longest`."""
    if len(", ".join(words)) > longest and len(words) > 1:
        return f"{parent}, {len(words)} changes"
    return ", ".join([parent, *words])


@lru_cache(maxsize=128)
def describe(scenario: Scenario, data: Dataset | None = None, longest: int = 400) -> str:
    """The preset or the author's folder, and what has been changed from it."""
    data = data or embedded_dataset()
    model = data_stem(data) if own_configuration(data, scenario.options) else scenario.model
    return _named(model, changes_in_words(Scenario.of(scenario.model, data), scenario), longest)


def variation_name(parent: str, before: Scenario, after: Scenario, longest: int) -> str:
    words = [*changes_in_words(before, after), *["other data"] * (before.data != after.data)]
    return _named(parent, words or ["another start"], longest)


@lru_cache(maxsize=64)
def configuration_in_words(before: Configuration, after: Configuration) -> tuple[str, ...]:
    """One phrase for each topic. The settings and the data speak for M, the buffer and shell condition."""
    words: dict[str, str] = {}
    for change in (own for own in configuration_differences(before, after) if not own.is_of_the_search):
        if change.after != NOT_THERE and not change.label.startswith(("Shell conditions", "Base M")):
            what = _in_a_sentence(change.label.removeprefix("Weight of all ").partition(",")[0])
            period = re.search(r"with another \w+ ((?:from|in|to) [\d-]+)", change.after.replace(change.before, ""))
            how = f" changes {period[1]}" if period else f": {change.after}" * (len(change.after) <= 20)
            words[change.topic] = f"{what}{how.replace(': estimated', '')}"
    return tuple(words.values())


@lru_cache(maxsize=64)
def data_in_words(before: Dataset, after: Dataset) -> tuple[str, ...]:
    pooled = pooled_sources(before), pooled_sources(after)
    words = ["shell conditions pooled" if pooled[1] else "lengths by shell condition"] * (pooled[0] != pooled[1])
    if before.last_year != after.last_year:
        return (*words, f"data to {after.last_year}")
    before, after = (with_shells_pooled(own, pooled[0] | pooled[1]) if words else own for own in (before, after))
    tables = [own.table for own in table_effects(before, after) if own.table not in (SPECIFICATIONS, "left_out")]
    if words and same_but_for_rounding(before[LENGTHS], after[LENGTHS]):
        tables = [table for table in tables if table != LENGTHS]
    named = f"other {_in_a_sentence(TABLES[tables[0]].title)}" if len(tables) == 1 else "other data"
    return (*words, *[named] * bool(tables))
