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


def _fitted_years(data: Dataset, options: ModelOptions) -> range:
    last_year = options.last_year or data.last_year
    earliest = data.first_year + FEWEST_YEARS - 1
    if not earliest <= last_year <= data.last_year:
        raise InputError(f"last year must be between {earliest} and {data.last_year} for these data, not {last_year}")
    return range(data.first_year, last_year + 1)


class Model:
    def __init__(self, data: Dataset, options: ModelOptions, drop_unknown_fixed: bool = False) -> None:
        """`drop_unknown_fixed` suits a variation, such as a peel, in which a fixed parameter may no longer exist."""
        self.years = _fitted_years(data, options)
        self.data = data
        self.options = options
        self.is_gmacs = options.form == "gmacs"
        self.configuration = configured(data, options) if self.is_gmacs else None
        self.naturals: list[Natural] = []  # of the GMACS form's parameters, by position
        data = with_gmacs_detail(data) if self.is_gmacs else data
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
        self.positions = {parameter.name: position for position, parameter in enumerate(self.parameters)}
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

        def build(changed: Configuration) -> GmacsStructure:
            return GmacsStructure(changed, self.years, self.midpoints[0], observed.indices, evidence)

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
        """A quick copy, for `options` that differ only in a base M that is not estimated."""
        model = copy.copy(self)
        model.options = options
        position = self.positions.get("natural_mortality")
        if position is None:
            return model
        mortality = options.natural_mortality
        parameters = list(self.parameters)
        parameters[position] = parameters[position]._replace(start=mortality, lower=mortality, upper=mortality)
        model.parameters = tuple(parameters)
        model.start = self.start.copy()
        model.start[position] = mortality
        if self.configuration:
            base = fixed_at(self.configuration.mortality.base, mortality)
            model.configuration = self.configuration.replace(mortality=self.configuration.mortality.replace(base=base))
            model.naturals = list(self.naturals)
            model.naturals[position] = self.naturals[position]._replace(parameter=base)
        return model

    def holding(self, position: int) -> Self:
        """A quick copy in which one parameter is not estimated, and so stays wherever a fit starts it."""
        model = copy.copy(self)
        parameters = list(self.parameters)
        parameters[position] = parameters[position]._replace(role="fixed")
        model.parameters = tuple(parameters)
        return model

    def distinct_naturals(self) -> tuple[Configuration, list[Natural]]:
        """A copy of the configuration in which no parameter object is used twice, and `naturals` for that copy."""
        distinct = with_each_parameter(self.configuration, Parameter.model_copy)
        structure = GmacsStructure(distinct, self.years, self.midpoints[0], self.indices, self._evidence)
        return distinct, structure.parameters.naturals

    def weight(self, row: Index | Composition | TagGroup) -> float:
        if not row.used:
            return 0.0
        term = "TAG" if isinstance(row, TagGroup) else row.term
        return self._weights[term] * row.emphasis

    def sample_constant(self, row: Composition | TagGroup) -> float:
        """The part of a sample's term, per unit of its size, that does not depend on the prediction."""
        if self.is_gmacs:
            return sample_constant(row)
        return float(row.observed @ np.log(row.observed + self.options.kappa))

    def _year_rows(self, catch: Sequence[Record], structure: Structure) -> Any:
        """The kernels count crab in thousands."""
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
        return years

    def _kernel_inputs(self, catch: Sequence[Record], structure: Structure) -> layout.Inputs:
        """Each row is a tuple in the order of its columns in kernels/layout.py."""
        options = self.options

        def sighting(row: Index | Composition) -> tuple[Any, ...]:
            return (layout.TERMS.index(row.term), row.sees, row.year - self.years[0], *row.timing, *structure.gear(row))

        def sample(row: Composition | TagGroup) -> tuple[float, float, Floats]:
            return row.size * self.weight(row), self.sample_constant(row), row.observed

        indices = [
            (*sighting(row), row.observed, row.variance, self.weight(row), *positions)
            for row, *positions in zip(self.indices, structure.catchability, structure.extra_variance, strict=True)
        ]
        samples = [(*sighting(row), *sample(row), row.pooled, row.robust_size) for row in self.compositions]
        classes = list(zip(self.midpoints, self.legal, self.lengths >= SUBSISTENCE_KEEPS_FROM_MM, strict=True))
        return layout.Inputs(
            form=layout.GMACS if self.is_gmacs else layout.ADMB,
            classes=np.array(classes, layout.LENGTH_CLASS),
            curves=curve_array(self.curves),
            years=self._year_rows(catch, structure),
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
def _remembered_model(data: Dataset, options: ModelOptions) -> Model:
    return Model(data, options)


def usual_model(data: Dataset, options: ModelOptions) -> Model:
    """The model at the base M of its own files, or else the assumed one, whatever M the options have."""
    configuration = own_configuration(data, options)
    mortality = configuration.mortality.base.start if configuration else ASSUMED_MORTALITY
    return _remembered_model(data, options.model_copy(update={"natural_mortality": mortality}))


def model_of(data: Dataset, options: ModelOptions) -> Model:
    """As Model, but quick while only M changes, as under a slider."""
    if options.estimates_mortality:
        return Model(data, options)
    return usual_model(data, options).at_mortality(options)


@lru_cache(maxsize=48)  # a peel's forecasts need the model of the peel before it
def varied_model(data: Dataset, options: ModelOptions) -> Model:
    """A variation, such as a peel. The options may fix or free a parameter that it no longer has."""
    return Model(data, options, drop_unknown_fixed=True)
