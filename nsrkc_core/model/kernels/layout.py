"""The arrays that the kernels read and write."""

import math
from typing import Any, NamedTuple

import numpy as np

from nsrkc_core.units import Floats

CLASSES = 8
NEW, OLD = 0, 1
SPRING = 0.42  # 1 February to 1 July, in years
AUTUMN = 0.58  # 1 July to 1 February

# Rows of State.curves. Retention curves follow, as many as the periods need.
MORTALITY, MOLTING, TRAWL_SELECTIVITY, SUMMER_SELECTIVITY, WINTER_SELECTIVITY, INITIAL_SHARES, RECRUIT_SHARES = range(7)

# Forms of a curve.
DIRECT, STEP, FALLING, RISING, ANCHORED, SOFTMAX, LEGAL = range(7)

# Which crab an observation sees.
TRAWL, WINTER_POT, WINTER_RETAINED, SUMMER_RETAINED, SUMMER_DISCARDED, SUMMER_TOTAL = range(6)

# Entries of State.terms.
TERMS = ("TSA", "CPUE", "TLP", "WLP", "CLP", "OBS", "WCLP", "DIS", "REC", "TAG", "WCPUE", "FLOOR")
TSA, CPUE, TLP, WLP, CLP, OBS, WCLP, DIS, REC, TAG, WCPUE, FLOOR = range(len(TERMS))

# Columns of State.pools: the totals over which each year's catches are spread.
WINTER_LEGAL, WINTER_MATURE, WINTER_IMMATURE, EXPLOITABLE = range(4)

_INT, _FLOAT = np.int64, np.float64
_SIGHTING = [("term", _INT), ("sees", _INT), ("year", _INT), ("time", _FLOAT), ("caught_share", _FLOAT)]

# A curve reads `count` parameters from `first` on; a class whose `direct` is not -1 takes that parameter instead.
CURVE = np.dtype([("form", _INT), ("first", _INT), ("count", _INT), ("direct", _INT, (CLASSES,))], align=True)
LENGTH_CLASS = np.dtype([("midpoint", _FLOAT), ("legal", _FLOAT), ("mature", _INT)], align=True)
YEAR = np.dtype(
    [
        ("summer_catch", _FLOAT),
        ("summer_midpoint", _FLOAT),
        ("winter_catch", _FLOAT),
        ("subsistence_catch", _FLOAT),
        ("subsistence_discards", _FLOAT),
        ("summer_retention", _INT, (2,)),
        ("winter_retention", _INT),
    ],
    align=True,
)
INDEX = np.dtype(
    [*_SIGHTING, ("observed", _FLOAT), ("variance", _FLOAT), ("weight", _FLOAT), ("catchability", _INT)], align=True
)
# `perfect` is ΣP·ln(P+κ), which makes a term 0 where the prediction is exact.
COMPOSITION = np.dtype(
    [*_SIGHTING, ("size", _FLOAT), ("perfect", _FLOAT), ("observed", _FLOAT, (2 * CLASSES,))], align=True
)
TAG_GROUP = np.dtype(
    [("years", _INT), ("release", _INT), ("size", _FLOAT), ("perfect", _FLOAT), ("observed", _FLOAT, (CLASSES,))],
    align=True,
)


class Inputs(NamedTuple):
    """Everything that stays constant in a fit. The `*_at` fields are positions in the parameter vector."""

    classes: Any
    curves: Any
    years: Any
    indices: Any
    compositions: Any
    tags: Any
    handling: float
    kappa: float
    recruitment_precision: float
    initial_at: int
    recruitment_at: int  # log R0, then one deviation for every year but the last
    growth_at: int  # sd, intercept, slope
    extra_variance_at: int


class State(NamedTuple):
    """Everything that one evaluation computes. A second State holds the objective's derivative by each entry."""

    curves: Floats
    growth: Floats
    growth_mass: Floats
    seasonal_survival: Floats
    recruits: Floats
    february: Floats
    july: Floats
    pools: Floats
    decay: Floats
    survivors: Floats
    floored: Floats
    transitions: Floats
    indices: Floats
    compositions: Floats
    tags: Floats
    terms: Floats
    seen: Floats


def new_state(inputs: Inputs) -> tuple[State, Floats]:
    """A State and the one buffer behind it, so that a single loop clears it."""
    years = len(inputs.years)
    shapes = {
        "curves": (len(inputs.curves), CLASSES),
        "growth": (CLASSES, CLASSES),
        "growth_mass": (CLASSES,),
        "seasonal_survival": (2, CLASSES),
        "recruits": (years,),
        "february": (years + 1, 2, CLASSES),
        "july": (years, 2, CLASSES),
        "pools": (years, 4),
        "decay": (years, CLASSES),
        "survivors": (years, CLASSES),
        "floored": (years,),
        "transitions": (int(inputs.tags["years"].max(initial=1)), CLASSES, CLASSES),
        "indices": (len(inputs.indices),),
        "compositions": (len(inputs.compositions), 2 * CLASSES),
        "tags": (len(inputs.tags), CLASSES),
        "terms": (len(TERMS),),
        "seen": (2 * CLASSES,),
    }
    sizes = [math.prod(shape) for shape in shapes.values()]
    buffer = np.zeros(sum(sizes))
    parts = np.split(buffer, np.cumsum(sizes)[:-1])
    return State(**{name: part.reshape(shape) for (name, shape), part in zip(shapes.items(), parts, strict=True)}), buffer


class Workspace(NamedTuple):
    """One thread's scratch memory, and the map from the free parameters to all of them.

    `balance` is the recruitment deviation that is set to make their sum 0, or -1 if all are fixed.
    """

    state: State
    adjoint: State
    adjoint_buffer: Floats
    values: Floats
    gradient: Floats
    free: Any
    balance: int
