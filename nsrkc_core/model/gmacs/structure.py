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
from nsrkc_core.dataset.schema import LENGTHS_MM
from nsrkc_core.errors import InputError
from nsrkc_core.model.curves import NO_DIRECT, Curve
from nsrkc_core.model.gmacs.evidence import Evidence
from nsrkc_core.model.gmacs.scales import LOG, LOG_OF_INVERSE, PLAIN, VARIANCE, LinkedParameters, Natural, Scale
from nsrkc_core.model.gmacs.spans import Span, by_year, spans
from nsrkc_core.model.kernels import layout
from nsrkc_core.model.observations import Composition, Index, fleet_of
from nsrkc_core.model.options import GMACS_MORTALITY

_KNIFE_EDGE = 2  # the log molting slope at a CV of about 0.001, which the molt of one period may reach
_LEAST_SHARE = 1e-9  # of a class whose log the smoothness penalty takes
Informed = Callable[[Collection[int]], bool]


def _has_room(parameter: Parameter, lower: float, upper: float) -> bool:
    """Whether it is so free that it can be estimated on a scale which mixes it with another."""
    return parameter.estimated and parameter.lower <= lower and parameter.upper >= upper


def _padded(positions: Sequence[int], length: int) -> tuple[int, ...]:
    return (*positions, *[-1] * (length - len(positions)))


class GmacsStructure:
    def __init__(
        self,
        configuration: Configuration,
        years: range,
        first_midpoint: float,
        indices: Sequence[Index],
        evidence: Evidence,
    ) -> None:
        self._given, self._years, self._evidence = configuration, years, evidence
        self.parameters = LinkedParameters()
        self.curves = [Curve("unused", layout.DIRECT)] * (layout.RECRUIT_SHARES + 1)
        self.initial_at = self._add("log initial abundance", configuration.first_year.log_abundance)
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
        recaptured = min(max(configuration.tagging.year, years[0]), years[-1]) - years[0]
        self.tag_selectivity = self._selectivity.get(configuration.tagging.fleet, self._selectivity["summer"])[
            recaptured
        ]
        self.growth_at = self._add_growth(first_midpoint)
        self.catchability = self._add_for_indices(configuration.catchabilities, indices, is_catchability=True)
        self.extra_variance = self._add_for_indices(configuration.extra_cvs, indices, is_catchability=False)
        self.penalties = self._add_penalties()
        self.recruitment_at = self._add("log mean recruitment", configuration.recruitment.log_mean)
        self.links = self.parameters.links()
        self._add_deviations()
        if len(self.curves) > layout.MAX_CURVES or len(self.links) > layout.MAX_LINKS:
            raise InputError(f"a model can have at most {layout.MAX_CURVES} curves and {layout.MAX_LINKS} parameters")

    def gear(self, row: Index | Composition) -> tuple[int, int]:
        """A survey keeps no crab, so any retention will do for it."""
        fleet, y = fleet_of(row), row.year - self._years[0]
        selectivity = self._selectivity.get(fleet) or self._selectivity["winter"]
        return selectivity[y], self._retention.get(fleet, self._retention["summer"])[y]

    def _add(self, label: str, parameter: Parameter, scale: Scale = PLAIN, informed: bool = True) -> int:
        prefix = "log " * scale.exponential
        return self.parameters.link(prefix + label, Natural(label, parameter, scale), informed)

    def _place(self, curve: Curve, row: int | None = None) -> int:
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
        suffixes = {at: span.suffix for own in placed for span, at in own}
        sets = list(zip(*(by_year(own, self._years) for own in placed), strict=True)) or [()] * len(self._years)
        rows = {}
        for own in dict.fromkeys(sets):
            suffix = ",".join(dict.fromkeys(suffixes[at] for at in own if suffixes[at]))
            years = [year for year, positions in zip(self._years, sets, strict=True) if positions == own]
            rows[own] = self._place(make(own)._replace(period=suffix, years=years), row if own == sets[-1] else None)
        return [rows[own] for own in sets]

    def _add_mortality(self) -> list[int]:
        given, label = self._given.mortality, GMACS_MORTALITY.replace("_", " ")
        if given.base.estimated:
            direct = [self._add(label, given.base)] * layout.CLASSES
        else:
            direct = [
                self.parameters.link_setting("natural_mortality", Natural(label, given.base, PLAIN))
            ] * layout.CLASSES
        for step in given.steps:
            is_usual = [own.length_class for own in given.steps] == [layout.FIRST_LARGE_CLASS]
            label = "large-crab mortality" if is_usual else f"natural mortality from {LENGTHS_MM[step.length_class]} mm"
            direct[step.length_class :] = [self._add(label, step.parameter)] * (layout.CLASSES - step.length_class)
        base = Curve("natural mortality", layout.DIRECT, direct=tuple(direct))
        placed = []
        for span in spans(given.base, given.changes, self._years):
            if span.parameter is given.base:
                curve, row = base, layout.MORTALITY
            elif given.multiplies:
                at = self._add(f"log M multiplier{span.suffix}", span.parameter)
                curve, row = base._replace(multiplier=at), None
            else:
                at = self._add(base.label + span.suffix, span.parameter)
                curve, row = base._replace(direct=(at,) * layout.CLASSES), None
            placed.append((span, self._place(curve._replace(period=span.suffix, years=span.years), row)))
        if all(row != layout.MORTALITY for _, row in placed):
            self._place(base, layout.MORTALITY)
        return by_year(placed, self._years)

    def _add_molting(self) -> list[int]:
        l50s = [
            (own, self._add(f"molting L50{own.suffix}", own.parameter, LOG))
            for own in self._spans(self._given.molting.l50)
        ]
        cvs, bounds = [], (-5, _KNIFE_EDGE if self._given.molting.cv.changes else -1)
        for span in self._spans(self._given.molting.cv):
            partner = next((at for own, at in l50s if own.years == span.years), None)
            if partner is None or not _has_room(span.parameter, 0.001, 1):
                cvs.append((span, self._add(f"molting CV{span.suffix}", span.parameter, LOG)))
                continue
            natural = Natural(f"molting CV{span.suffix}", span.parameter, Scale(-1.0, 0.0, partner, -1.0, True))
            cvs.append((span, self.parameters.link(f"log molting slope{span.suffix}", natural, bounds=bounds)))

        def make(reads: Sequence[int]) -> Curve:
            return Curve("molting", layout.MOLT, reads=_padded(reads, 3))

        return self._place_by_year([l50s, cvs], make, layout.MOLTING)

    def _add_gear_parameter(self, label: str, role: str, span: Span, informed: Informed) -> int:
        own, parameter = f"{label} {role}{span.suffix}", span.parameter
        if role == "spread":
            natural = Natural(own, parameter, LOG_OF_INVERSE)
            return self.parameters.link(f"log {label} slope{span.suffix}", natural, informed(span.years))
        return self._add(own, parameter, PLAIN if role.endswith(" mm") else LOG, informed(span.years))

    def _add_curve(self, gear: str, process: str, given: GearCurve, informed: Informed, row: int | None) -> list[int]:
        label = f"{gear} {process}"
        shaping = SHAPES[given.shape].parameters
        is_free = not shaping
        roles = (*shaping, *(f"{length} mm" for length in LENGTHS_MM))
        placed = [
            [(span, self._add_gear_parameter(label, role, span, informed)) for span in self._spans(varying)]
            for role, varying in zip(roles, given.parameters, strict=False)
        ]

        def make(positions: Sequence[int]) -> Curve:
            reads, direct = positions[: len(shaping)], list(positions[len(shaping) :])
            smooth = is_free and any(self.parameters.naturals[at].parameter.estimated for at in direct)
            for at in direct * smooth:
                own = self.parameters[at]
                self.parameters[at] = own._replace(lower=max(own.lower, _LEAST_SHARE))
            direct += direct[-1:] * (layout.CLASSES - len(direct)) * is_free
            return Curve(
                process,
                getattr(layout, SHAPES[given.shape].form),
                direct=_padded(direct, layout.CLASSES),
                reads=_padded(reads, 3),
                one_at=-1 if given.one_at is None else given.one_at,
                smoothness=self._given.smoothness * smooth,
                gear=gear,
            )

        return self._place_by_year(placed, make, row)

    def _add_gear(self, process: str, curves: Sequence[GearCurve]) -> dict[str, list[int]]:
        """Each fleet's row by year. The kernels' rows for the usual three selectivities are filled even by a mirror."""
        is_selectivity, found = process == "selectivity", dict[str, list[int]]()
        evidence = self._evidence.of_selectivity if is_selectivity else self._evidence.of_retention
        usual = {"summer": layout.SUMMER_SELECTIVITY, "winter": layout.WINTER_SELECTIVITY}
        usual = {**usual, "trawl": layout.TRAWL_SELECTIVITY} if is_selectivity else {}
        for name, curve in zip(gear_names(curves), curves, strict=True):
            rows = self._add_curve(name, process, curve, partial(evidence, curve.fleets), usual.pop(name, None))
            found |= dict.fromkeys(curve.fleets, rows)
        for name, row in usual.items():
            mirrored = next((found[fleet] for fleet in found if fleet.partition("_")[0] == name), found["summer"])
            self._place(self.curves[mirrored[-1]]._replace(gear=name, period="", years=None, smoothness=0.0), row)
        return found

    def _add_first_year(self) -> None:
        """With room, the logits are measured from the last class, as in the assessment's own form."""
        given = self._given.first_year
        classes = [c for c in range(layout.CLASSES) if c != given.reference_class]
        naturals = {
            c: Natural(f"first year's logit of {LENGTHS_MM[c]} mm", own, PLAIN, own.estimated)
            for c, own in zip(classes, given.logits, strict=True)
        }
        direct = list(NO_DIRECT)
        if given.reference_class == 0 and all(_has_room(own, -10, 5) for own in given.logits):
            first = len(self.parameters)
            for c, length in zip((classes[-1], *classes[:-1]), LENGTHS_MM, strict=False):
                scale = Scale(-1.0) if c == classes[-1] else Scale(partner=first, partner_factor=-1.0)
                natural = naturals[c]._replace(scale=scale)
                direct[c] = self.parameters.link(f"initial length logit {length} mm", natural, bounds=(-10, 10))
        else:
            for c, natural in naturals.items():
                direct[c] = self.parameters.link(natural.label.replace("'s", ""), natural)
        self._place(Curve("initial lengths", layout.SOFTMAX, direct=tuple(direct)), layout.INITIAL_SHARES)

    def _add_recruit_lengths(self) -> None:
        given = self._given.recruitment
        reads = (
            self._add("mean recruit length", given.mean_length),
            self._add("recruit length scale", given.length_scale, LOG),
        )
        curve = Curve("recruit lengths", layout.GAMMA, size=given.classes, reads=_padded(reads, 3))
        self._place(curve, layout.RECRUIT_SHARES)

    def _add_growth(self, first_midpoint: float) -> int:
        """The slope is 10(1 - beta), and the intercept is alpha - beta·L_1 less the slope."""
        given = self._given.growth
        first = self._add("growth sd", given.sd)
        slope = self.parameters.link("growth slope", Natural("growth beta", given.beta, Scale(-0.1, 1.0)))
        if _has_room(given.alpha, 0, 200):
            natural = Natural("growth alpha", given.alpha, Scale(1.0, first_midpoint, slope, 1 - first_midpoint / 10))
            self.parameters.link("growth intercept", natural, bounds=(0, 20))
        else:
            self._add("growth alpha", given.alpha)
        return first

    def _add_for_indices(
        self, shared_ones: Sequence[IndexParameter], indices: Sequence[Index], is_catchability: bool
    ) -> list[int]:
        """For each index row, the position of its parameter. A trawl's stays without rows, so that it can be named."""
        positions = [-1] * len(indices)
        fitted = {(row.series, row.year) for row in self._evidence.indices if row.emphasis}
        for shared in shared_ones:
            series = {own.series for own in shared.rows}
            covered = [
                at for at, row in enumerate(indices) if row.series in series and shared.covers(row.series, row.year)
            ]
            informing = {indices[at].year for at in covered if (indices[at].series, indices[at].year) in fitted}
            name, suffix = rows_name(shared.rows)
            for span in self._spans(shared.parameter):
                rows = [at for at in covered if indices[at].year in span.years]
                if not rows and shared.rows[0].series == CPUE:
                    continue
                informed, ending = not informing.isdisjoint(span.years), suffix + span.suffix
                if not is_catchability:
                    natural = Natural(f"extra CV of {name}{ending}", span.parameter, VARIANCE)
                    at = self.parameters.link(f"extra {name} variance{ending}", natural, informed)
                else:
                    scale = LOG if shared.rows[0].series in (CPUE, WINTER_CPUE) else PLAIN
                    at = self._add(f"{name} catchability{ending}", span.parameter, scale, informed)
                for row in rows:
                    positions[row] = at
        return positions

    def _add_penalties(self) -> Any:
        recruitment, first_year = self._given.recruitment, self._given.first_year
        row = (
            self._add("log recruitment sd", recruitment.log_sd),
            self._add("recruitment autocorrelation", recruitment.correlation),
            recruitment.step_weight * recruitment.deviates,
            first_year.step_weight,
            first_year.step_weight * first_year.old_shell_penalty,
        )
        return np.array([row], layout.PENALTIES)

    def _add_deviations(self) -> None:
        given = self._given.recruitment
        for year in self._years:
            at = self.parameters.add(f"recruitment deviation {year}", 0.0, -10, 10)
            if not (given.deviates and given.first_year <= year <= self._years[-1] - given.years_short):
                self.parameters[at] = self.parameters[at]._replace(role="fixed")
