"""Where the GMACS form's parameters and curves differ from the assessment's own.

A curve of the same family keeps its parameters, so the two forms' estimates can be compared by name.
"""

import math
from collections.abc import Collection, Sequence

from nsrkc_core.model.kernels import layout
from nsrkc_core.model.kernels.gamma_shares import SMALLEST_SCALE
from nsrkc_core.model.kernels.schedules import FIRST_LARGE_CLASS
from nsrkc_core.model.structure import Curve, Structure

EARLY_WINTER_L50_MM, EARLY_WINTER_SPREAD_MM = 100.49375, 2.48336
_LOG_RETENTION_SLOPES = (-math.log(20), 0)
_LOG_RETENTION_L50S = (math.log(50), math.log(700))


class GmacsStructure(Structure):
    initial_logit_bounds = (-10, 10)
    growth_sd_bounds = (2, 10)
    anchored_slope_bounds = (-11.5, 3)
    estimates_last_recruits = True

    def _add_mortality(self) -> None:
        base = self.parameters.add_setting("natural_mortality", self._options.natural_mortality)
        large = self.parameters.add("large-crab mortality", 0.5, 0.05, 1)
        direct = tuple(base if c < FIRST_LARGE_CLASS else large for c in range(layout.CLASSES))
        self.curves.append(Curve("natural mortality", layout.DIRECT, direct=direct))

    def _add_recruit_lengths(self) -> None:
        first = self.parameters.add("mean recruit length", 72.5, 65, 130)
        self.parameters.add("log recruit length scale", math.log(0.75), math.log(SMALLEST_SCALE), math.log(1.6))
        self.curves.append(Curve("recruit lengths", layout.GAMMA, first, 2))

    def _add_retention(self, season: str, suffix: str, terms: Sequence[str], years: Collection[int]) -> int:
        """Without samples, winter's stays at the early curve."""
        informed = self._has(terms, years)
        l50 = EARLY_WINTER_L50_MM if season == "winter" else 104.3
        first = self.parameters.add(
            f"log {season} retention slope{suffix}", -math.log(EARLY_WINTER_SPREAD_MM), *_LOG_RETENTION_SLOPES, informed
        )
        self.parameters.add(f"log {season} retention L50{suffix}", math.log(l50), *_LOG_RETENTION_L50S, informed)
        self.curves.append(Curve(f"{season} retention{suffix}", layout.RISING, first, 2))
        return len(self.curves) - 1

    def _early_winter_retention(self, label: str) -> Curve:
        first = self.parameters.add_setting("log_early_winter_slope", -math.log(EARLY_WINTER_SPREAD_MM))
        self.parameters.add_setting("log_early_winter_l50", math.log(EARLY_WINTER_L50_MM))
        return Curve(label, layout.RISING, first, 2)

    def _highest_catchability(self) -> float:
        return 2
