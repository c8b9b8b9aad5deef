"""The numbers that a model without files of its own needs, beyond its configuration. Any not named here is 0."""

from collections.abc import Sequence

from nsrkc_core.dataset.gmacs.parts import FISHERIES
from nsrkc_core.inputs.gmacs.control import biology, core, fishing, gear, indices
from nsrkc_core.inputs.gmacs.control.reader import CLASS_NAMES, LOWER, MAIN, PHASE, PRIOR_CENTRE, PRIOR_SD, START, UPPER
from nsrkc_core.inputs.gmacs.tape import END_MARK

_STARTING_F = {"summer": 0.1, "winter": 0.02, "subsistence": 0.02}
_WALK_SD = 0.3  # unused, but GMACS divides by it


def _fixed_core_row(value: float, lower: float, upper: float) -> tuple[float, ...]:
    row = {START: value, LOWER: lower, UPPER: upper, PRIOR_CENTRE: lower, PRIOR_SD: upper, PHASE: -1}
    row["random-walk sd"] = _WALK_SD
    return tuple(row.get(column, 0) for column in MAIN)


USUAL_CONTROL: dict[str, float | Sequence[float]] = {
    "random-walk sd": _WALK_SD,
    core.DEVIATION_PHASE: 2,
    "the phase of the recruits' sex ratio": -1,
    "the recruits' sex ratio": 0.5,
    "the type of initial conditions": 3,
    "the reference class of the first year's lengths": 1,
    "the males' share in mature biomass": 1,
    "the switch for the mean sex ratio": 1,
    "the number of years to equilibrium": 200,
    "the phase of random walks": -1,
    "log unfished recruitment": _fixed_core_row(7, -15, 20),
    "steepness": _fixed_core_row(0.75, 0.2, 1),
    **{core.logit_subject("old", name): _fixed_core_row(-100, -101, 5) for name in CLASS_NAMES},
    biology.WEIGHT_TYPE: 2,
    "the share legal": (0, 0, 0, 0, 1, 1, 1, 1),
    "growth": (8, 1, 0),
    "molting": (2, 0),
    indices.LAMBDA: 1,
    indices.EMPHASIS: 1,
    "the closing 9999": END_MARK,
}
USUAL_PROJECTION: dict[str, float | Sequence[float]] = {
    "the target of spawning potential": 0.35,
    "the tier": 4,
    "the type of projection": 1,
    "the number of strategies": 2,
    "the projected F": (0, 0.18),
    "the switch for projected bycatch": 1,
    "the number of projected replicates": 1,
    "the projections' B_MSY": -1,
    "projected recruitment": (1, 6),
    "the projected recruits": (1000, 0.6, 0, -999),
    "the projections": (1000, 0),
    "the closing 9999": END_MARK,
}
USUAL_RUN_LIST: dict[str, Sequence[float]] = {
    "the jitter": (0, 0.1),
    "the switch for standard errors": (1, 1, 1, 1, 0),
    "the number of years peeled": (0,),
    "the last phase of estimation": (10,),
    "the limit on function calls": (-1,),
    "the switch for reference points": (1,),
    "the switch for a pin file": (0,),
    "the amount of screen output": (0,),
    "the closing 9999": (END_MARK,),
}


def controls_on_f(fleet: str, role: str, position: int) -> dict[str, dict[str, float]]:
    """By subject and column. Each F is free, and a light penalty centres a fishery's deviations."""
    fishes = role in FISHERIES
    start = _STARTING_F.get(role, 0.0)
    starts, penalty_sds, phases = (start, 0), (0.5, 45.5), (1 if fishes else -1, -1)
    bounds = (-15, 4, -10, 10, -10, 10)  # of the mean log F, and of each sex's deviations
    controls = (*starts, *penalty_sds, *phases, *bounds)
    return {
        f"the controls on F of {fleet}": dict(zip(fishing.F_COLUMNS, controls, strict=True)),
        f"the F of {fleet}": {"penalty on the male mean": fishes},
        gear.RETAINS: {str(position): fishes},
    }
