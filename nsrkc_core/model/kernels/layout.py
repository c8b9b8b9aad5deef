"""The arrays that the kernels read and write."""

from typing import Any, NamedTuple

import numpy as np

from nsrkc_core.dataset.gmacs.priors import Density
from nsrkc_core.dataset.limits import MAX_YEARS, MAX_YEARS_AT_LIBERTY
from nsrkc_core.units import Floats

CLASSES = 8
FIRST_LARGE_CLASS = 6  # from which M is usually higher
MAX_CURVES, MAX_LINKS = 128, 512
NEW, OLD = 0, 1  # shell conditions
SPRING = 0.42  # 1 February to 1 July, in years
AUTUMN = 0.58  # 1 July to 1 February

# The forms of the model: the assessment's own, which subtracts the catch, and GMACS's, which solves for F.
ADMB, GMACS = range(2)

# How far an evaluation goes. WITH_GRADIENT is the quicker for leaving out the value, which needs many logarithms.
# HESSIAN_ROW is a gradient very near the last one, and reuses what it can of that: see Objective.hessian.
POPULATION_ONLY, WITH_GRADIENT, WITH_VALUE, HESSIAN_ROW = range(4)

# Rows of State.curves: the base M, and then the last year's curves. Each year names its own, among those that follow.
MORTALITY, MOLTING, TRAWL_SELECTIVITY, SUMMER_SELECTIVITY, WINTER_SELECTIVITY, INITIAL_SHARES, RECRUIT_SHARES = range(7)

# Forms of a curve: those that both forms of the model have, the assessment's own, and GMACS's.
DIRECT, ANCHORED, SOFTMAX = range(3)
STEP, FALLING, RISING, LEGAL = range(3, 7)
LOGISTIC, LOGISTIC_95, DOME, DECLINING, MOLT, GAMMA = range(7, 13)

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

# Columns of a year's `seasons`.
BEFORE_SUMMER, DURING_SUMMER, AFTER_SUMMER = range(3)

_INT, _FLOAT = np.int64, np.float64
_ROW = np.uint32  # unsigned, so that indexing skips the check for a negative position
# `gear` and `retention` are rows of State.curves, which only the GMACS form reads.
_SIGHTING = [
    ("term", _INT),
    ("sees", _INT),
    ("year", _ROW),
    ("time", _FLOAT),
    ("caught_share", _FLOAT),
    ("gear", _ROW),
    ("retention", _ROW),
]

# The columns of Curve in model/curves.py, which explains them.
CURVE = np.dtype(
    [
        ("form", _INT),
        ("first", _INT),
        ("count", _INT),
        ("direct", _INT, (CLASSES,)),
        ("reads", _INT, (3,)),
        ("one_at", _INT),
        ("multiplier", _INT),
        ("smoothness", _FLOAT),
    ],
    align=True,
)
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
        ("subsistence_retention", _ROW),
        ("selectivity", _ROW, (3,)),  # by fleet
        ("mortality", _ROW),
        ("molting", _ROW),
        ("seasons", _FLOAT, (3,)),  # the shares of M before, during and after the summer fishery
    ],
    align=True,
)
# `catchability` and `extra_variance` are positions of parameters, or -1.
INDEX = np.dtype(
    [
        *_SIGHTING,
        ("observed", _FLOAT),
        ("variance", _FLOAT),
        ("weight", _FLOAT),
        ("catchability", _INT),
        ("extra_variance", _INT),
    ],
    align=True,
)
# `size` is K times the term's weight, and `perfect` the part of the term, per unit of size, that no prediction changes.
# A `pooled` sample has all its crab in the new-shell cells. `robust_size` is K for a robust one, and otherwise 0.
COMPOSITION = np.dtype(
    [
        *_SIGHTING,
        ("size", _FLOAT),
        ("perfect", _FLOAT),
        ("observed", _FLOAT, (2 * CLASSES,)),
        ("pooled", _INT),
        ("robust_size", _FLOAT),
    ],
    align=True,
)
TAG_GROUP = np.dtype(
    [("years", _INT), ("release", _ROW), ("size", _FLOAT), ("perfect", _FLOAT), ("observed", _FLOAT, (CLASSES,))],
    align=True,
)

# How a parameter x gives GMACS's own: as offset + factor·x + partner_factor·partner, or as the exponential of that.
# The prior is on that, and so is the penalty on its square that a first-year logit has. `prior` is its code, or 0.
# Its `centre` and `sd` only tell one prior from another: the kernel reads its Density.
LINK = np.dtype(
    [
        ("factor", _FLOAT),
        ("offset", _FLOAT),
        ("partner", _ROW),
        ("partner_factor", _FLOAT),
        ("exponential", _INT),
        ("prior", _INT),
        ("centre", _FLOAT),
        ("sd", _FLOAT),
        ("squared", _FLOAT),
        *((name, _FLOAT) for name in Density._fields),
    ],
    align=True,
)
# The GMACS form's penalties on recruitment and on the first year. It is one record, as each field of Inputs costs time.
PENALTIES = np.dtype(
    [
        ("log_sd_at", _INT),
        ("correlation_at", _INT),
        ("recruitment_steps", _FLOAT),
        ("first_year_steps", _FLOAT),
        ("first_year_constant", _FLOAT),
    ],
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
    links: Any
    penalties: Any
    longest_liberty: int
    tag_selectivity: int  # a row of State.curves
    handling: float
    kappa: float
    tag_kappa: float
    cpue_kappa: float
    recruitment_weight: float
    recruitment_precision: float
    initial_at: int
    recruitment_at: int  # log R0, then the yearly deviations
    growth_at: int  # sd, intercept, slope; in the GMACS form sd, beta, alpha


# Everything that one evaluation computes. It is one record of fixed capacity, because constant strides and a single
# base address are faster, to call and to run, than separate arrays.
STATE = np.dtype(
    [
        ("depth", _INT),
        ("since", _INT),  # the first year to work through. Earlier ones are left as the last evaluation had them
        ("terms", _FLOAT, (len(TERMS),)),
        ("seen", _FLOAT, (2 * CLASSES,)),  # the crab that the latest observation sees, new shell first
        ("seasonal_survival", _FLOAT, (2, CLASSES)),
        ("growth", _FLOAT, (CLASSES, CLASSES)),
        ("growth_mass", _FLOAT, (CLASSES,)),  # the sum of each row of `growth` before it was scaled to 1
        ("transitions", _FLOAT, (MAX_YEARS_AT_LIBERTY, CLASSES, CLASSES)),
        ("curves", _FLOAT, (MAX_CURVES, CLASSES)),
        ("recruits", _FLOAT, (MAX_YEARS,)),
        ("february", _FLOAT, (MAX_YEARS + 1, 2, CLASSES)),
        ("july", _FLOAT, (MAX_YEARS + 1, 2, CLASSES)),
        ("pools", _FLOAT, (MAX_YEARS, 4)),
        ("decay", _FLOAT, (MAX_YEARS, CLASSES)),
        ("survivors", _FLOAT, (MAX_YEARS, CLASSES)),  # of the summer fishery, with shells pooled
        ("floored", _FLOAT, (MAX_YEARS,)),  # the penalty for a catch above the stock
        ("autumn_survival", _FLOAT, (MAX_YEARS, CLASSES)),
        # The rest is the GMACS form's. `fishing` is F by fleet; the next three are Z, g(Z) and g'(Z) by season.
        ("fishing", _FLOAT, (MAX_YEARS, 3)),
        ("hazard", _FLOAT, (MAX_YEARS, 2, CLASSES)),
        ("exposure", _FLOAT, (MAX_YEARS, 2, CLASSES)),
        ("exposure_slope", _FLOAT, (MAX_YEARS, 2, CLASSES)),
        ("catch_per_f", _FLOAT, (MAX_YEARS, 3)),
        ("catch_slopes", _FLOAT, (MAX_YEARS, 3, 3)),  # of each fleet's catch by each fleet's F
        ("natural", _FLOAT, (MAX_LINKS,)),  # GMACS's own parameters
        ("slopes", _FLOAT, (MAX_CURVES, 3, CLASSES)),  # of each curve's shape by the parameters that it reads
        ("scales", _FLOAT, (MAX_CURVES,)),  # what each curve's shape is multiplied by
        ("keepable", _FLOAT, (3, CLASSES)),  # crab·K and V, by fleet, of the season being fished
        ("kills", _FLOAT, (3, CLASSES)),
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
