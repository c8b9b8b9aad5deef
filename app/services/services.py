"""Scenario in, cached fit out."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from app.services.cache import ResultCache, content_key
from app.services.jobs import Jobs
from app.services.presentations import Presentations
from app.services.published import PublishedReviews
from app.services.store import Store
from app.state.view import FitSpec, Scenario, View
from app.ui.blocks import Note
from nsrkc_core.dataset.dataset import Dataset
from nsrkc_core.estimation.fitting import estimate, hold
from nsrkc_core.estimation.result import Fit
from nsrkc_core.harvest.assessment import assess
from nsrkc_core.model.model import Model, model_of

FITS_IN_MEMORY = 64


@lru_cache(maxsize=FITS_IN_MEMORY)  # each of a fit's checks is looked up by it
def fit_key(model: Model) -> str:
    return content_key("fit", model.data.digest, model.options.model_dump_json())


def _estimates_key(model: Model) -> str:
    """Where M is estimated by length, the base M only sets F_OFL, so moving it needs no new fit."""
    unused = {"natural_mortality"} - model.positions.keys()
    return content_key("estimates", model.data.digest, model.options.model_dump_json(exclude=unused))


class FirstScreen(NamedTuple):
    """What an address without a link opens, and what was amiss in the files that it came from."""

    view: View
    notes: Sequence[Note]


class Services:
    """Shared by all viewers, and keyed on content alone."""

    def __init__(self, store: Store, cache: ResultCache) -> None:
        self.store = store
        self.cache = cache
        self.jobs = Jobs(cache)
        self.published = PublishedReviews(store.folder / "published")
        self.presentations = Presentations(store.folder / "presentations")
        self.first_screen = FirstScreen(View(), [])
        self._dataset = lru_cache(maxsize=32)(lambda data, left_out: store.dataset(data).leaving_out(left_out))
        self.as_it_comes = lru_cache(maxsize=64)(lambda model, data: Scenario.of(model, store.dataset(data), data))
        self.fitted = lru_cache(maxsize=FITS_IN_MEMORY)(self._cached_fit)
        self.status = lru_cache(maxsize=FITS_IN_MEMORY)(lambda scenario: assess(self.fit(scenario), scenario.harvest))

    def dataset(self, spec: FitSpec) -> Dataset:
        return self._dataset(spec.data, spec.left_out)

    def fit(self, scenario: Scenario) -> Fit:
        if scenario.held_at is None:
            return self.fitted(scenario.spec)
        model = model_of(self.dataset(scenario), scenario.options)
        return hold(model, self.fitted(scenario.held_at).estimates, dict(scenario.moved))

    def _cached_fit(self, spec: FitSpec) -> Fit:
        model = model_of(self.dataset(spec), spec.options)
        key = _estimates_key(model)
        estimates = self.cache.get(key)
        if estimates is None:
            estimates = estimate(model)
            self.cache.set(key, estimates)
        return Fit(model, estimates)
