"""A dataset and options, laid out for the kernels."""

import copy
from collections.abc import Sequence
from functools import lru_cache
from statistics import fmean
from typing import Any, Self

import numpy as np

from nsrkc_core.dataset.dataset import Dataset
from nsrkc_core.dataset.gmacs.configuration import Configuration
from nsrkc_core.dataset.gmacs.parts import Parameter, with_each_parameter
from nsrkc_core.dataset.schema import FEWEST_YEARS
from nsrkc_core.dataset.table import Record
from nsrkc_core.errors import InputError, Problem, quoted
from nsrkc_core.model.admb.structure import AdmbStructure
from nsrkc_core.model.curves import Structure, curve_array
from nsrkc_core.model.gmacs.configured import configured, fixed_at, own_configuration, with_hand_changes
from nsrkc_core.model.gmacs.evidence import Evidence
from nsrkc_core.model.gmacs.observations import (
    COMPOSITION_KAPPA,
    TAG_KAPPA,
    gmacs_observations,
    sample_constant,
    seasons_by_year,
    with_gmacs_detail,
)
from nsrkc_core.model.gmacs.scales import Natural
from nsrkc_core.model.gmacs.structure import GmacsStructure
from nsrkc_core.model.kernels import layout
from nsrkc_core.model.observations import Composition, Index, Observations, TagGroup, observations, summer_midpoint
from nsrkc_core.model.options import ASSUMED_MORTALITY, ModelOptions
from nsrkc_core.model.parameters import with_fixed
from nsrkc_core.units import Floats

SUBSISTENCE_KEEPS_FROM_MM = 94


def _subsistence_discards(catch: Sequence[Record]) -> list[float]:
    """Where the total is missing, discards follow the mean discard-to-retained ratio of the other years."""
    pairs = [(row["subsistence_retained"] or 0, row["subsistence_total"]) for row in catch]
    ratios = [total / retained - 1 for retained, total in pairs if retained and total is not None]
    ratio = fmean(ratios) if ratios else 0.0
    return [retained * ratio if total is None else total - retained for retained, total in pairs]


class Model:
    def __init__(self, data: Dataset, options: ModelOptions, drop_unknown_fixed: bool = False) -> None:
        """`drop_unknown_fixed` suits a variation, such as a peel, in which a fixed parameter may no longer exist."""
        last_year = options.last_year or data.last_year
        earliest = data.first_year + FEWEST_YEARS - 1
        if not earliest <= last_year <= data.last_year:
            raise InputError(
                f"last year must be between {earliest} and {data.last_year} for these data, not {last_year}"
            )
        self.data, self.options, self.is_gmacs = data, options, options.form == "gmacs"
        self.configuration = configured(data, options) if self.is_gmacs else None
        self.naturals: list[Natural] = []  # of the GMACS form's parameters, by position
        data = with_gmacs_detail(data) if self.is_gmacs else data
        self.years = range(data.first_year, last_year + 1)
        self.lengths = np.array(data["length_classes"].column("length_from_mm"))
        self.midpoints = np.array(data["length_classes"].column("midpoint_mm"), dtype=float)
        self.weights = np.array(data["length_classes"].column("weight_lb"), dtype=float)
        self.legal = np.array(data["length_classes"].column("proportion_legal"), dtype=float)

        catch = data.records("catch")[: len(self.years)]
        observed = observations(data, options, catch)
        self._seasons = seasons_by_year(data) if self.is_gmacs else {}
        structure: Structure
        if self.configuration:
            observed = gmacs_observations(data, observed, self._seasons, self.configuration, options)
            structure = self._gmacs_structure(data, self.configuration, observed, drop_unknown_fixed)
        else:
            structure = AdmbStructure(data, options, self.years, observed)
        self.indices, self.compositions, self.tags = observed
        self.curves = tuple(structure.curves)

        if drop_unknown_fixed and options.fixed:
            names = {parameter.name for parameter in structure.parameters}
            self.options = self.options.replace(fixed={name: value for name, value in options.fixed if name in names})
        self.parameters = with_fixed(structure.parameters, dict(self.options.fixed))
        self.positions = {parameter.name: at for at, parameter in enumerate(self.parameters)}
        start = dict(options.start)
        self.start = np.array(
            [start.get(p.name, p.start) if p.role == "estimated" else p.start for p in self.parameters]
        )
        self._weights = {term: options.weight(term) for term in layout.TERMS}
        self.inputs = self._kernel_inputs(catch, structure)

    def _gmacs_structure(
        self, data: Dataset, configuration: Configuration, observed: Observations, drop_unknown: bool
    ) -> GmacsStructure:
        evidence = self._evidence = Evidence(data, self.options, configuration, observed)

        def build(own: Configuration) -> GmacsStructure:
            return GmacsStructure(own, self.years, self.midpoints[0], observed.indices, evidence)

        self.configuration, unknown = with_hand_changes(configuration, self.options, build)
        if unknown and not drop_unknown:
            raise InputError(
                Problem(f"this model has no parameter {quoted(name)} to free or give a prior") for name in unknown
            )
        if unknown:
            self.options = self.options.replace(
                freed=[name for name in self.options.freed if name not in unknown],
                priors={name: prior for name, prior in self.options.priors if name not in unknown},
            )
        structure = build(self.configuration)
        self.naturals = structure.parameters.naturals
        return structure

    def at_mortality(self, options: ModelOptions) -> Self:
        """For `options` that differ only in a base M that is not estimated. Nothing else depends on it."""
        model, value = copy.copy(self), options.natural_mortality
        model.options = options
        if (at := self.positions.get("natural_mortality")) is not None:
            setting = self.parameters[at]._replace(start=value, lower=value, upper=value)
            model.parameters, model.start = (
                (*self.parameters[:at], setting, *self.parameters[at + 1 :]),
                self.start.copy(),
            )
            model.start[at] = value
            if self.configuration:
                base = fixed_at(self.configuration.mortality.base, value)
                model.configuration = self.configuration.replace(
                    mortality=self.configuration.mortality.replace(base=base)
                )
                model.naturals = [
                    *self.naturals[:at],
                    self.naturals[at]._replace(parameter=base),
                    *self.naturals[at + 1 :],
                ]
        return model

    def distinct_naturals(self) -> tuple[Configuration, list[Natural]]:
        """The configuration with no parameter in two places, and `naturals` as they are in it."""
        distinct = with_each_parameter(self.configuration, Parameter.model_copy)
        structure = GmacsStructure(distinct, self.years, self.midpoints[0], self.indices, self._evidence)
        return distinct, structure.parameters.naturals

    def weight(self, row: Index | Composition | TagGroup) -> float:
        return self._weights["TAG" if isinstance(row, TagGroup) else row.term] * row.emphasis if row.used else 0.0

    def sample_constant(self, row: Composition | TagGroup) -> float:
        """The part of a sample's term, per unit of its size, that does not depend on the prediction."""
        if self.is_gmacs:
            return sample_constant(row)
        return float(row.observed @ np.log(row.observed + self.options.kappa))

    def _kernel_inputs(self, catch: Sequence[Record], structure: Structure) -> layout.Inputs:
        options = self.options

        def sighting(row: Index | Composition) -> tuple[Any, ...]:
            return (layout.TERMS.index(row.term), row.sees, row.year - self.years[0], *row.timing, *structure.gear(row))

        def sample(row: Composition | TagGroup) -> tuple[float, float, Floats]:
            return row.size * self.weight(row), self.sample_constant(row), row.observed

        years = np.zeros(len(catch), layout.YEAR)
        columns: dict[str, Any] = {
            "summer_catch": [(row["summer_retained"] or 0) / 1000 for row in catch],
            "summer_midpoint": [summer_midpoint(row) for row in catch],
            "winter_catch": [(row["winter_commercial_retained"] or 0) / 1000 for row in catch],
            "subsistence_catch": [(row["subsistence_retained"] or 0) / 1000 for row in catch],
            "subsistence_discards": np.array(_subsistence_discards(catch)) / 1000,
            "seasons": [self._seasons.get(row["year"], (0, 0, 0)) for row in catch],
            **structure.by_year,
        }
        for column, values in columns.items():
            years[column] = values
        indices = [
            (*sighting(row), row.observed, row.variance, self.weight(row), *positions)
            for row, *positions in zip(self.indices, structure.catchability, structure.extra_variance, strict=True)
        ]
        samples = [(*sighting(row), *sample(row), row.pooled, row.size * row.robust) for row in self.compositions]
        classes = list(zip(self.midpoints, self.legal, self.lengths >= SUBSISTENCE_KEEPS_FROM_MM, strict=True))
        return layout.Inputs(
            form=layout.GMACS if self.is_gmacs else layout.ADMB,
            classes=np.array(classes, layout.LENGTH_CLASS),
            curves=curve_array(self.curves),
            years=years,
            indices=np.array(indices, layout.INDEX),
            compositions=np.array(samples, layout.COMPOSITION),
            tags=np.array([(row.years, row.release, *sample(row)) for row in self.tags], layout.TAG_GROUP),
            links=structure.links,
            penalties=structure.penalties,
            tag_selectivity=structure.tag_selectivity,
            longest_liberty=max((row.years for row in self.tags), default=1),
            handling=float(options.handling_mortality),
            kappa=COMPOSITION_KAPPA if self.is_gmacs else float(options.kappa),
            tag_kappa=TAG_KAPPA if self.is_gmacs else float(options.kappa),
            cpue_kappa=0.0 if self.is_gmacs else float(options.kappa),
            recruitment_weight=float(options.weight_rec),
            recruitment_precision=options.weight_rec / options.recruitment_sd**2,
            initial_at=structure.initial_at,
            recruitment_at=structure.recruitment_at,
            growth_at=structure.growth_at,
        )


@lru_cache(maxsize=32)
def _at_own_mortality(data: Dataset, options: ModelOptions) -> Model:
    return Model(data, options)


def usual_model(data: Dataset, options: ModelOptions) -> Model:
    """With the base M that it comes with, in place of the options'."""
    own = own_configuration(data, options)
    usual = own.mortality.base.start if own else ASSUMED_MORTALITY
    return _at_own_mortality(data, options.model_copy(update={"natural_mortality": usual}))


def model_of(data: Dataset, options: ModelOptions) -> Model:
    """As Model, but quick while only M changes, as under a slider."""
    if options.estimates_mortality:
        return Model(data, options)
    return usual_model(data, options).at_mortality(options)


@lru_cache(maxsize=48)  # a peel's forecasts need the model of the peel before it
def varied_model(data: Dataset, options: ModelOptions) -> Model:
    """Without any setting of a parameter that it no longer has."""
    return Model(data, options, drop_unknown_fixed=True)
