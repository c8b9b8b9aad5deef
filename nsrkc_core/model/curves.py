"""A vector by length, such as a selectivity, and which of them each year and observation uses."""

from collections.abc import Collection, Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np

from nsrkc_core.model.kernels import layout
from nsrkc_core.model.observations import Composition, Index
from nsrkc_core.model.parameters import ParameterList

NO_DIRECT = (-1,) * layout.CLASSES


class Curve(NamedTuple):
    """`first`, `direct`, `reads` and `multiplier` are positions of parameters. In the last three, -1 is none.

    The assessment's own shapes read `size` parameters from `first` on, and GMACS's read those of `reads`. A class with
    a `direct` parameter takes that instead. GMACS then divides by the class `one_at`, and applies any `multiplier`.

    `period` is the `years` in words, as " from 2008". A curve with no `years` holds wherever no other of its kind does.
    """

    process: str
    form: int
    first: int = 0
    size: int = 0
    direct: tuple[int, ...] = NO_DIRECT
    reads: tuple[int, ...] = (-1, -1, -1)
    one_at: int = -1
    multiplier: int = -1
    smoothness: float = 0.0
    gear: str = ""
    shell: str = ""
    period: str = ""
    years: Collection[int] | None = None

    @property
    def name(self) -> str:
        """As "summer retention"."""
        return f"{self.gear} {self.process}" if self.gear else self.process

    @property
    def suffix(self) -> str:
        """As " from 2008 old shell"."""
        return f"{self.period} {self.shell} shell" if self.shell else self.period

    @property
    def label(self) -> str:
        return self.name + self.suffix

    @property
    def log_l50_at(self) -> int | None:
        """The position of the log of its L50, or None unless it is a rising logistic curve."""
        if self.form == layout.RISING:
            return self.first + 1
        return self.reads[0] if self.form in (layout.LOGISTIC, layout.LOGISTIC_95) else None


def curve_array(curves: Sequence[Curve]) -> Any:
    rows = [
        (
            curve.form,
            curve.first,
            curve.size,
            curve.direct,
            curve.reads,
            curve.one_at,
            curve.multiplier,
            curve.smoothness,
        )
        for curve in curves
    ]
    return np.array(rows, layout.CURVE)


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
        """The rows, among the curves, of this observation's selectivity and retention."""
