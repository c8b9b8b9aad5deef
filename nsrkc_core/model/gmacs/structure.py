"""The parameters and curves that a configuration calls for."""

from collections.abc import Callable, Collection, Sequence
from functools import partial
from typing import Any

import numpy as np

from nsrkc_core.dataset.gmacs.configuration import Configuration
from nsrkc_core.dataset.gmacs.parts import (
    CPUE,
    FISHERIES,
    WINTER_CPUE,
    IndexParameter,
    Parameter,
    Varying,
)
from nsrkc_core.dataset.gmacs.parts import Curve as GearCurve
from nsrkc_core.dataset.gmacs.shapes import SHAPES
from nsrkc_core.dataset.gmacs.wording import gear_names, rows_name
from nsrkc_core.dataset.schema import LENGTHS_MM, TRAWL_PREFIX
from nsrkc_core.errors import InputError
from nsrkc_core.model import quantities
from nsrkc_core.model.curves import NO_DIRECT, Curve
from nsrkc_core.model.gmacs.evidence import Evidence
from nsrkc_core.model.gmacs.scales import LOG, LOG_OF_INVERSE, PLAIN, VARIANCE, LinkedParameters, Natural, Scale
from nsrkc_core.model.gmacs.spans import Span, by_year, spans
from nsrkc_core.model.kernels import layout
from nsrkc_core.model.observations import Composition, Index, fleet_of
from nsrkc_core.model.options import GMACS_MORTALITY
from nsrkc_core.model.quantities import MM, PER_MM, PER_YEAR, Quantity

_KNIFE_EDGE = 2  # the log molting slope at a CV of about 0.001, which the molt of one period may reach
_LEAST_SHARE = 1e-9  # of a class whose log the smoothness penalty takes
_READS = 3  # how many parameters a curve's shape can read
_NO_PARAMETER = -1
_USUAL_SELECTIVITY_ROWS = {
    "summer": layout.SUMMER_SELECTIVITY,
    "winter": layout.WINTER_SELECTIVITY,
    "trawl": layout.TRAWL_SELECTIVITY,
}
Informed = Callable[[Collection[int]], bool]


def _has_room(parameter: Parameter, lower: float, upper: float) -> bool:
    """Whether it is so free that it can be estimated on a scale which mixes it with another."""
    return parameter.estimated and parameter.lower <= lower and parameter.upper >= upper


def _is_of_gear(fleet: str, gear: str) -> bool:
    """For one of the gears of _USUAL_SELECTIVITY_ROWS."""
    if gear == "trawl":
        return fleet.startswith(TRAWL_PREFIX)
    if gear == "winter":
        return fleet in ("winter", "winter_pot")
    return fleet == gear


def _padded(positions: Sequence[int], length: int) -> tuple[int, ...]:
    return (*positions, *[_NO_PARAMETER] * (length - len(positions)))


class GmacsStructure:
    """The kernels find parameters and curves by position, so each method that adds some returns their positions."""

    def __init__(
        self,
        configuration: Configuration,
        years: range,
        first_midpoint: float,
        indices: Sequence[Index],
        evidence: Evidence,
    ) -> None:
        self._configuration, self._years, self._evidence = configuration, years, evidence
        self.parameters = LinkedParameters()
        self.curves = [Curve("unused", layout.DIRECT)] * (layout.RECRUIT_SHARES + 1)
        self.initial_at = self._add(quantities.INITIAL_ABUNDANCE, configuration.first_year.log_abundance)
        self.by_year: dict[str, Any] = {"mortality": self._add_mortality(), "molting": self._add_molting()}
        self._selectivity = self._add_gear("selectivity", configuration.selectivities)
        self._add_first_year()
        self._add_recruit_lengths()
        self._retention = self._add_gear("retention", configuration.retentions)
        self.by_year |= {
            "selectivity": np.transpose([self._selectivity[fleet] for fleet in FISHERIES]),
            "summer_retention": np.transpose([self._retention["summer"]] * 2),
            "winter_retention": self._retention["winter"],
            "subsistence_retention": self._retention["subsistence"],
        }
        recapture_year = min(max(configuration.tagging.year, years[0]), years[-1])
        recapturing = self._selectivity.get(configuration.tagging.fleet, self._selectivity["summer"])
        self.tag_selectivity = recapturing[recapture_year - years[0]]
        self.growth_at = self._add_growth(first_midpoint)
        self.catchability = self._add_for_indices(configuration.catchabilities, indices, is_catchability=True)
        self.extra_variance = self._add_for_indices(configuration.extra_cvs, indices, is_catchability=False)
        self.penalties = self._add_penalties()
        self.recruitment_at = self._add(quantities.MEAN_RECRUITMENT, configuration.recruitment.log_mean)
        self.links = self.parameters.links()
        self._add_deviations()
        if len(self.curves) > layout.MAX_CURVES or len(self.links) > layout.MAX_LINKS:
            raise InputError(f"a model can have at most {layout.MAX_CURVES} curves and {layout.MAX_LINKS} parameters")

    def gear(self, row: Index | Composition) -> tuple[int, int]:
        """The rows of an observation's selectivity and retention. A survey keeps no crab, so any retention will do."""
        fleet = fleet_of(row)
        selectivity = self._selectivity.get(fleet, self._selectivity["winter"])
        retention = self._retention.get(fleet, self._retention["summer"])
        years_in = row.year - self._years[0]
        return selectivity[years_in], retention[years_in]

    def _add(self, quantity: Quantity, parameter: Parameter, scale: Scale = PLAIN, informed: bool = True) -> int:
        natural = Natural(quantity, parameter, scale)
        estimated_as = f"log {natural.label}" if scale.exponential else natural.label
        return self.parameters.link(estimated_as, natural, informed)

    def _place(self, curve: Curve, row: int | None = None) -> int:
        """Puts a curve in a row that the kernels keep for it, or else in a new one."""
        if row is None:
            self.curves.append(curve)
            return len(self.curves) - 1
        self.curves[row] = curve
        return row

    def _spans(self, varying: Varying) -> list[Span]:
        return spans(varying.base, varying.changes, self._years)

    def _place_by_year(
        self, placed: Sequence[Sequence[tuple[Span, int]]], make: Callable[[Sequence[int]], Curve], row: int | None
    ) -> list[int]:
        """A curve for each set of parameters that holds in some year. The last year's goes in `row`."""
        suffixes = {position: span.suffix for pairs in placed for span, position in pairs}
        sets_by_year: list[tuple[int, ...]] = [()] * len(self._years)
        if placed:
            sets_by_year = list(zip(*(by_year(pairs, self._years) for pairs in placed), strict=True))
        rows = {}
        for positions in dict.fromkeys(sets_by_year):
            suffix = ",".join(dict.fromkeys(suffixes[position] for position in positions if suffixes[position]))
            years = [year for year, held in zip(self._years, sets_by_year, strict=True) if held == positions]
            curve = make(positions)._replace(period=suffix, years=years)
            rows[positions] = self._place(curve, row if positions == sets_by_year[-1] else None)
        return [rows[positions] for positions in sets_by_year]

    def _add_mortality_by_length(self) -> Curve:
        """The base M and its steps."""
        mortality = self._configuration.mortality
        base_m = Quantity(GMACS_MORTALITY.replace("_", " "), PER_YEAR)
        if mortality.base.estimated:
            base = self._add(base_m, mortality.base)
        else:
            base = self.parameters.link_setting("natural_mortality", Natural(base_m, mortality.base, PLAIN))
        direct = [base] * layout.CLASSES
        is_usual = [step.length_class for step in mortality.steps] == [layout.FIRST_LARGE_CLASS]
        for step in mortality.steps:
            label = "large-crab mortality" if is_usual else f"natural mortality from {LENGTHS_MM[step.length_class]} mm"
            position = self._add(Quantity(label, PER_YEAR), step.parameter)
            direct[step.length_class :] = [position] * (layout.CLASSES - step.length_class)
        return Curve("natural mortality", layout.DIRECT, direct=tuple(direct))

    def _add_mortality(self) -> list[int]:
        mortality = self._configuration.mortality
        base = self._add_mortality_by_length()
        placed = []
        for span in spans(mortality.base, mortality.changes, self._years):
            curve = base._replace(period=span.suffix, years=span.years)
            if span.parameter is mortality.base:
                row = self._place(curve, layout.MORTALITY)
            elif mortality.multiplies:
                multiplier = self._add(Quantity(f"M multiplier{span.suffix}", stored_as="log"), span.parameter)
                row = self._place(curve._replace(multiplier=multiplier))
            else:
                at_all_lengths = (
                    self._add(Quantity(base.label + span.suffix, PER_YEAR), span.parameter),
                ) * layout.CLASSES
                row = self._place(curve._replace(direct=at_all_lengths))
            placed.append((span, row))
        if all(row != layout.MORTALITY for _, row in placed):
            self._place(base, layout.MORTALITY)
        return by_year(placed, self._years)

    def _add_molting(self) -> list[int]:
        """A CV with room, and with an L50 for the same years, is estimated as the log slope: -ln CV - ln L50."""
        molting = self._configuration.molting
        l50s = [
            (span, self._add(Quantity(f"molting L50{span.suffix}", MM), span.parameter, LOG))
            for span in self._spans(molting.l50)
        ]
        slope_bounds = (-5, _KNIFE_EDGE if molting.cv.changes else -1)
        cvs = []
        for span in self._spans(molting.cv):
            cv = Quantity(f"molting CV{span.suffix}")
            l50 = next((position for l50_span, position in l50s if l50_span.years == span.years), None)
            if l50 is None or not _has_room(span.parameter, 0.001, 1):
                cvs.append((span, self._add(cv, span.parameter, LOG)))
                continue
            scale = Scale(factor=-1.0, partner=l50, partner_factor=-1.0, exponential=True)
            natural = Natural(cv, span.parameter, scale)
            slope = Quantity(f"molting slope{span.suffix}", PER_MM, "log")
            cvs.append((span, self.parameters.link(f"log {slope.label}", natural, bounds=slope_bounds, quantity=slope)))

        def make(reads: Sequence[int]) -> Curve:
            return Curve("molting", layout.MOLT, reads=_padded(reads, _READS))

        return self._place_by_year([l50s, cvs], make, layout.MOLTING)

    def _add_gear_parameter(self, label: str, role: str, scale: Scale, span: Span, informed: Informed) -> int:
        """A spread is estimated as the log of the slope, which is its inverse, as in the assessment's own form."""
        is_share = scale == PLAIN  # of one length class
        quantity = Quantity(f"{label} {role}{span.suffix}", "" if is_share else quantities.curve_unit(role))
        if role == "spread":
            natural = Natural(quantity, span.parameter, LOG_OF_INVERSE)
            return self.parameters.link(f"log {label} slope{span.suffix}", natural, informed(span.years))
        return self._add(quantity, span.parameter, scale, informed(span.years))

    def _keep_positive(self, positions: Sequence[int]) -> None:
        for position in positions:
            parameter = self.parameters[position]
            self.parameters[position] = parameter._replace(lower=max(parameter.lower, _LEAST_SHARE))

    def _add_curve(self, gear: str, process: str, curve: GearCurve, informed: Informed, row: int | None) -> list[int]:
        label = f"{gear} {process}"
        shape = SHAPES[curve.shape]
        is_free = not shape.parameters
        roles = [(role, LOG) for role in shape.parameters] + [(f"{length} mm", PLAIN) for length in LENGTHS_MM]
        placed = [
            [(span, self._add_gear_parameter(label, role, scale, span, informed)) for span in self._spans(varying)]
            for (role, scale), varying in zip(roles, curve.parameters, strict=False)
        ]

        def make(positions: Sequence[int]) -> Curve:
            reads, direct = positions[: len(shape.parameters)], list(positions[len(shape.parameters) :])
            naturals = self.parameters.naturals
            is_smoothed = is_free and any(naturals[position].parameter.estimated for position in direct)
            if is_smoothed:
                self._keep_positive(direct)
            if is_free:  # the last value holds for all larger crab
                direct += direct[-1:] * (layout.CLASSES - len(direct))
            return Curve(
                process,
                getattr(layout, shape.form),
                direct=_padded(direct, layout.CLASSES),
                reads=_padded(reads, _READS),
                one_at=-1 if curve.one_at is None else curve.one_at,
                smoothness=self._configuration.smoothness if is_smoothed else 0.0,
                gear=gear,
            )

        return self._place_by_year(placed, make, row)

    def _add_gear(self, process: str, curves: Sequence[GearCurve]) -> dict[str, list[int]]:
        """Each fleet's row by year. The kernels' rows for the usual three selectivities are filled even by a mirror."""
        is_selectivity = process == "selectivity"
        evidence = self._evidence.of_selectivity if is_selectivity else self._evidence.of_retention
        unfilled = dict(_USUAL_SELECTIVITY_ROWS) if is_selectivity else {}
        by_fleet: dict[str, list[int]] = {}
        for name, curve in zip(gear_names(curves), curves, strict=True):
            informed = partial(evidence, curve.fleets)
            rows = self._add_curve(name, process, curve, informed, unfilled.pop(name, None))
            by_fleet |= dict.fromkeys(curve.fleets, rows)
        for name, row in unfilled.items():
            fleet = next((fleet for fleet in by_fleet if _is_of_gear(fleet, name)), "summer")
            self._add_mirror(name, by_fleet[fleet], row)
        return by_fleet

    def _add_mirror(self, gear: str, mirrored_by_year: Sequence[int], row: int) -> None:
        """Copies the curve of each period, so that it is shown under this gear too. The last year's goes in `row`."""
        for mirrored in dict.fromkeys(mirrored_by_year):
            copy = self.curves[mirrored]._replace(gear=gear, smoothness=0.0)
            self._place(copy, row if mirrored == mirrored_by_year[-1] else None)

    def _add_first_year(self) -> None:
        """With room, the logits are measured from the last class, as in the assessment's own form."""
        first_year = self._configuration.first_year
        classes = [c for c in range(layout.CLASSES) if c != first_year.reference_class]
        reference_mm = LENGTHS_MM[first_year.reference_class]
        naturals = {
            c: Natural(quantities.first_year_crab(LENGTHS_MM[c], reference_mm), logit, PLAIN, squared=logit.estimated)
            for c, logit in zip(classes, first_year.logits, strict=True)
        }
        direct = list(NO_DIRECT)
        if first_year.reference_class == 0 and all(_has_room(logit, -10, 5) for logit in first_year.logits):
            # GMACS's last logit is minus the first one here, and each of its others is one here less that first.
            *middle_classes, last_class = classes
            first = len(self.parameters)
            for c, length in zip((last_class, *middle_classes), LENGTHS_MM, strict=False):
                scale = Scale(factor=-1.0) if c == last_class else Scale(partner=first, partner_factor=-1.0)
                natural = naturals[c]._replace(scale=scale)
                label, ratio = f"initial length logit {length} mm", quantities.first_year_crab(length, LENGTHS_MM[-1])
                direct[c] = self.parameters.link(label, natural, bounds=(-10, 10), quantity=ratio)
        else:
            for c, natural in naturals.items():
                direct[c] = self.parameters.link(f"first year logit of {LENGTHS_MM[c]} mm", natural)
        self._place(Curve("initial lengths", layout.SOFTMAX, direct=tuple(direct)), layout.INITIAL_SHARES)

    def _add_recruit_lengths(self) -> None:
        recruitment = self._configuration.recruitment
        reads = (
            self._add(Quantity("mean recruit length", MM), recruitment.mean_length),
            self._add(Quantity("recruit length scale", MM), recruitment.length_scale, LOG),
        )
        curve = Curve("recruit lengths", layout.GAMMA, size=recruitment.classes, reads=_padded(reads, _READS))
        self._place(curve, layout.RECRUIT_SHARES)

    def _add_growth(self, first_midpoint: float) -> int:
        """The slope is 10(1 - beta), and the intercept is alpha - beta·L_1 less the slope."""
        growth = self._configuration.growth
        first = self._add(quantities.GROWTH_SD, growth.sd)
        beta = Natural(Quantity("growth beta"), growth.beta, Scale(factor=-0.1, offset=1.0))
        slope = self.parameters.link("growth slope", beta, quantity=quantities.GROWTH_SLOPE)
        alpha = Quantity("growth alpha", MM)
        if _has_room(growth.alpha, 0, 200):
            scale = Scale(offset=first_midpoint, partner=slope, partner_factor=1 - first_midpoint / 10)
            natural = Natural(alpha, growth.alpha, scale)
            self.parameters.link("growth intercept", natural, bounds=(0, 20), quantity=quantities.GROWTH_INTERCEPT)
        else:
            self._add(alpha, growth.alpha)
        return first

    def _add_for_indices(
        self, shared_ones: Sequence[IndexParameter], indices: Sequence[Index], is_catchability: bool
    ) -> list[int]:
        """For each index row, the position of its parameter. A trawl's stays without rows, so that it can be named."""
        positions = [_NO_PARAMETER] * len(indices)
        fitted = {(row.series, row.year) for row in self._evidence.indices if row.emphasis}
        for shared in shared_ones:
            series = {rows.series for rows in shared.rows}
            covered = {
                number: row
                for number, row in enumerate(indices)
                if row.series in series and shared.covers(row.series, row.year)
            }
            informing_years = {row.year for row in covered.values() if (row.series, row.year) in fitted}
            name, suffix = rows_name(shared.rows)
            for span in self._spans(shared.parameter):
                numbers = [number for number, row in covered.items() if row.year in span.years]
                if not numbers and shared.rows[0].series == CPUE:
                    continue
                informed = not informing_years.isdisjoint(span.years)
                ending = suffix + span.suffix
                if is_catchability:
                    scale = LOG if shared.rows[0].series in (CPUE, WINTER_CPUE) else PLAIN
                    unit = quantities.PER_THOUSAND_CRAB if scale == LOG else ""
                    position = self._add(
                        Quantity(f"{name} catchability{ending}", unit), span.parameter, scale, informed
                    )
                else:
                    natural = Natural(Quantity(f"extra CV of {name}{ending}"), span.parameter, VARIANCE)
                    position = self.parameters.link(f"extra {name} variance{ending}", natural, informed)
                for number in numbers:
                    positions[number] = position
        return positions

    def _add_penalties(self) -> Any:
        recruitment, first_year = self._configuration.recruitment, self._configuration.first_year
        row = (
            self._add(quantities.RECRUITMENT_SD, recruitment.log_sd),
            self._add(Quantity("recruitment autocorrelation"), recruitment.correlation),
            recruitment.step_weight if recruitment.deviates else 0.0,
            first_year.step_weight,
            first_year.step_weight * first_year.old_shell_penalty,
        )
        return np.array([row], layout.PENALTIES)

    def _add_deviations(self) -> None:
        recruitment = self._configuration.recruitment
        last_estimated = self._years[-1] - recruitment.years_short
        for year in self._years:
            position = self.parameters.add(
                f"recruitment deviation {year}", 0.0, -10, 10, quantity=quantities.recruitment_in(year)
            )
            if not (recruitment.deviates and recruitment.first_year <= year <= last_estimated):
                self.parameters[position] = self.parameters[position]._replace(role="fixed")
