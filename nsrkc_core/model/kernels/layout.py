"""The arrays that the kernels read and write."""

from typing import Any, NamedTuple

import numpy as np

from nsrkc_core.dataset.limits import MAX_PERIODS, MAX_YEARS, MAX_YEARS_AT_LIBERTY
from nsrkc_core.units import Floats

CLASSES = 8
NEW, OLD = 0, 1
SPRING = 0.42  # 1 February to 1 July, in years
AUTUMN = 0.58  # 1 July to 1 February

# The forms of the model: the assessment's own, which subtracts the catch, and GMACS's, which solves for F.
ADMB, GMACS = range(2)

# How far an evaluation goes. The gradient needs few logarithms, and the value many.
POPULATION_ONLY, WITH_GRADIENT, WITH_VALUE = range(3)

# Rows of State.curves. Retention curves follow, as many as the periods need.
MORTALITY, MOLTING, TRAWL_SELECTIVITY, SUMMER_SELECTIVITY, WINTER_SELECTIVITY, INITIAL_SHARES, RECRUIT_SHARES = range(7)

# Forms of a curve.
DIRECT, STEP, FALLING, RISING, ANCHORED, SOFTMAX, LEGAL, GAMMA = range(8)

# Which crab an observation sees.
TRAWL, WINTER_POT, WINTER_RETAINED, SUMMER_RETAINED, SUMMER_DISCARDED, SUMMER_TOTAL = range(6)

# Entries of State.terms.
TERMS = ("TSA", "CPUE", "TLP", "WLP", "CLP", "OBS", "WCLP", "DIS", "REC", "TAG", "WCPUE", "FLOOR", "INIT", "PRIOR")
TSA, CPUE, TLP, WLP, CLP, OBS, WCLP, DIS, REC, TAG, WCPUE, FLOOR, INIT, PRIOR = range(len(TERMS))

# Columns of State.pools: the totals over which each year's catches are spread.
WINTER_LEGAL, WINTER_MATURE, WINTER_IMMATURE, EXPLOITABLE = range(4)

# In the GMACS form: the fleets, the seasons in which they fish, and the time of a sample taken all through a season.
WINTER_FLEET, SUBSISTENCE_FLEET, SUMMER_FLEET = range(3)
WINTER, SUMMER = range(2)
ALL_SEASON = -1.0

_INT, _FLOAT = np.int64, np.float64
_ROW = np.uint32  # unsigned, so that indexing skips the check for a negative position
_SIGHTING = [("term", _INT), ("sees", _INT), ("year", _ROW), ("time", _FLOAT), ("caught_share", _FLOAT)]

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
        ("summer_retention", _ROW, (2,)),
        ("winter_retention", _ROW),
        ("seasons", _FLOAT, (3,)),  # the shares of M before, during and after the summer fishery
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
    [("years", _INT), ("release", _ROW), ("size", _FLOAT), ("perfect", _FLOAT), ("observed", _FLOAT, (CLASSES,))],
    align=True,
)


class Inputs(NamedTuple):
    """Everything that stays constant in a fit. The `*_at` fields are positions in the parameter vector."""

    form: int
    classes: Any
    curves: Any
    years: Any
    indices: Any
    compositions: Any
    tags: Any
    longest_liberty: int
    handling: float
    kappa: float
    tag_kappa: float
    cpue_kappa: float
    recruitment_weight: float
    recruitment_precision: float
    initial_at: int
    recruitment_at: int  # log R0, then the yearly deviations
    growth_at: int  # sd, intercept, slope
    extra_variance_at: int


# Everything that one evaluation computes. It is one record of fixed capacity, because constant strides and a single
# base address are faster, to call and to run, than separate arrays.
STATE = np.dtype(
    [
        ("terms", _FLOAT, (len(TERMS),)),
        ("seen", _FLOAT, (2 * CLASSES,)),
        ("seasonal_survival", _FLOAT, (2, CLASSES)),
        ("growth", _FLOAT, (CLASSES, CLASSES)),
        ("growth_mass", _FLOAT, (CLASSES,)),
        ("transitions", _FLOAT, (MAX_YEARS_AT_LIBERTY, CLASSES, CLASSES)),
        ("curves", _FLOAT, (RECRUIT_SHARES + 1 + 3 * (MAX_PERIODS + 1), CLASSES)),
        ("recruits", _FLOAT, (MAX_YEARS,)),
        ("february", _FLOAT, (MAX_YEARS + 1, 2, CLASSES)),
        ("july", _FLOAT, (MAX_YEARS + 1, 2, CLASSES)),
        ("pools", _FLOAT, (MAX_YEARS, 4)),
        ("decay", _FLOAT, (MAX_YEARS, CLASSES)),
        ("survivors", _FLOAT, (MAX_YEARS, CLASSES)),
        ("floored", _FLOAT, (MAX_YEARS,)),
        ("autumn_survival", _FLOAT, (MAX_YEARS, CLASSES)),
        # The rest is the GMACS form's. `fishing` is F by fleet; the next three are Z, g(Z) and g'(Z) by season.
        ("fishing", _FLOAT, (MAX_YEARS, 3)),
        ("hazard", _FLOAT, (MAX_YEARS, 2, CLASSES)),
        ("exposure", _FLOAT, (MAX_YEARS, 2, CLASSES)),
        ("exposure_slope", _FLOAT, (MAX_YEARS, 2, CLASSES)),
        ("catch_per_f", _FLOAT, (MAX_YEARS, 3)),
        ("catch_slopes", _FLOAT, (MAX_YEARS, 3, 3)),  # of each fleet's catch by each fleet's F
        ("present", _FLOAT, (2, CLASSES)),  # the share still there when a sample is taken, and its slope by Z
    ],
    align=True,
)
State = Any  # one record of STATE


class Workspace(NamedTuple):
    """One thread's memory.

    `states` holds the state and its adjoint, the objective's derivative by each entry. `indices`, `compositions` and
    `tags` receive the predictions. `balance` is the recruitment deviation that makes their sum 0, or -1.
    """

    states: Any
    indices: Floats
    compositions: Floats
    tags: Floats
    values: Floats
    gradient: Floats
    free: Any
    balance: int


def new_workspace(inputs: Inputs, values: Floats, free: Any, balance: int) -> Workspace:
    return Workspace(
        np.zeros(2, STATE),
        np.zeros(len(inputs.indices)),
        np.zeros((len(inputs.compositions), 2 * CLASSES)),
        np.zeros((len(inputs.tags), CLASSES)),
        values,
        np.zeros_like(values),
        free,
        balance,
    )
