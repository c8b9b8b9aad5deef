"""What a model is called, and what sets it apart from another in a few words."""

from collections.abc import Sequence
from functools import lru_cache

from app.review.naming.differences import Definition, model_changes
from app.state.view import Scenario
from nsrkc_core.changes.record import Aspect, ModelChange, phrases, tags
from nsrkc_core.dataset.dataset import Dataset
from nsrkc_core.dataset.embedded import embedded_dataset
from nsrkc_core.errors import listed
from nsrkc_core.model.gmacs.configured import own_configuration

CHANGED = " with changes"
_LONGEST_TAGS = 46  # letters, after the parent's name
_MOST_PHRASES = 12


def data_stem(data: Dataset) -> str:
    """Their name as they came. Earlier releases marked a change with ", edited"."""
    return data.name.removesuffix(", edited").removesuffix(CHANGED).partition(" + ")[0]


@lru_cache(maxsize=64)
def _as_it_comes(model: str, data: Dataset, stored_id: str) -> Definition:
    return Definition(Scenario.of(model, data, stored_id), data)


def origin_and_changes(model: Definition) -> tuple[str, Sequence[ModelChange]]:
    """The preset or the author's folder that it began as, and the changes since."""
    scenario, data = model
    name = data_stem(data) if own_configuration(data, scenario.options) else scenario.model
    return name, model_changes(_as_it_comes(scenario.model, data, scenario.data), model)


def describe(scenario: Scenario, data: Dataset | None = None) -> str:
    """In full, as "base, summer selectivity dome-shaped, M 0.23"."""
    name, changes = origin_and_changes(Definition(scenario, data or embedded_dataset()))
    return listed([name, *phrases(changes)], 1 + _MOST_PHRASES)


def describe_with_data(scenario: Scenario, data: Dataset) -> str:
    is_as_sent = own_configuration(data, scenario.options) and data.name == data_stem(data)
    return f"{describe(scenario, data)}, on {'the data of its folder' if is_as_sent else data.name}"


def _tagged(name: str, changes: Sequence[ModelChange]) -> str:
    """With the weightiest change, as many more as there is room for, and a count of the rest."""
    every_tag = tags(changes)
    shown = 1
    while shown < len(every_tag) and len(", ".join(every_tag[: shown + 1])) <= _LONGEST_TAGS:
        shown += 1
    return listed([name, *every_tag], 1 + shown)


def name_from_settings(model: Definition) -> str:
    """For a model that has no parent in the list."""
    return _tagged(*origin_and_changes(model))


def variation_name(parent: str, changes: Sequence[ModelChange]) -> str:
    """A buffer is no change to a model, so it is named only where nothing else tells the two apart."""
    if tags(changes):
        return _tagged(parent, changes)
    buffers = [change.after.tag for change in changes if change.aspect == Aspect.BUFFER]
    return f"{parent}, {buffers[0] if buffers else 'varied'}"
