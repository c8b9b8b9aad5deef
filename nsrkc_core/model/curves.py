"""A vector by length, such as a selectivity, and which of them each year and observation uses."""

from collections.abc import Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np

from nsrkc_core.model.kernels import layout
from nsrkc_core.model.observations import Composition, Index
from nsrkc_core.model.parameters import ParameterList

NO_DIRECT = (-1,) * layout.CLASSES


class Curve(NamedTuple):
    """All numbers but `one_at` and `smoothness` are positions of parameters, or -1.

    The assessment's own shapes read `size` parameters from `first` on, and GMACS's read those of `reads`. A class with
    a `direct` parameter takes that instead. GMACS then divides by the class `one_at`, and applies any `multiplier`.
    """

    label: str
    form: int
    first: int = 0
    size: int = 0
    direct: tuple[int, ...] = NO_DIRECT
    reads: tuple[int, ...] = (-1, -1, -1)
    one_at: int = -1
    multiplier: int = -1
    smoothness: float = 0.0

    @property
    def log_l50_at(self) -> int | None:
        """Of a curve that rises."""
        if self.form == layout.RISING:
            return self.first + 1
        return self.reads[0] if self.form in (layout.LOGISTIC, layout.LOGISTIC_95) else None


def curve_array(curves: Sequence[Curve]) -> Any:
    return np.array([curve[1:] for curve in curves], layout.CURVE)


class Structure(Protocol):
    """What each form of the model makes of the options. `by_year` holds the columns of layout.YEAR that are curves."""

    curves: list[Curve]
    by_year: dict[str, Any]
    catchability: list[int]
    extra_variance: list[int]
    links: Any
    penalties: Any
    tag_selectivity: int
    initial_at: int
    recruitment_at: int
    growth_at: int

    @property
    def parameters(self) -> ParameterList: ...

    def gear(self, row: Index | Composition) -> tuple[int, int]:
        """Its selectivity and retention."""
