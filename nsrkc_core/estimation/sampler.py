"""No-U-turn sampling, by the mici library, of exp(-objective) inside its bounds."""

import logging
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from nsrkc_core.estimation.bounds import BoundedFunction
from nsrkc_core.estimation.logit_scale import OnLogitScale
from nsrkc_core.estimation.optimiser import minimise
from nsrkc_core.units import Floats

WARM_UP = 150
LONGEST_TREE = 5
USUAL_ACCEPTANCE = 0.8
_FLATTEST = 0.1  # curvature on the logit scale; a uniform distribution has 0.5 at its mode


class Chains(NamedTuple):
    draws: Floats  # chain, draw, parameter
    divergences: int


def _mode_and_spread(target: OnLogitScale) -> tuple[Floats, Floats]:
    """The mode, and the matrix that turns standard normal draws into draws of about the posterior's shape."""
    with np.errstate(all="ignore"):
        mode = minimise(target, target.start)
    curvatures, directions = np.linalg.eigh(target.hessian(mode, target(mode)[1]))
    return mode, directions / np.sqrt(np.maximum(curvatures, _FLATTEST))


def sample_in_rounds(
    function: BoundedFunction,
    near: Floats,
    chains: int,
    draws_per_round: int,
    seed: int,
    on_step: Callable[[], None],
    ridge: tuple[int, int] | None = None,
    acceptance: float = USUAL_ACCEPTANCE,
) -> Iterator[Chains]:
    """Yields all draws so far after each round, for as long as the caller wants more.

    The chains move in coordinates whitened by the Hessian at the mode nearest to `near`. `ridge` gives the
    positions of two parameters that form a `logit_scale.Ridge`. A higher `acceptance` makes the steps shorter.
    """
    import mici

    logging.getLogger("mici").setLevel(logging.ERROR)
    target = OnLogitScale(function, near, ridge)
    mode, spread = _mode_and_spread(target)

    def gradient_and_value(position: Floats) -> tuple[Floats, float]:
        value, gradient = target(mode + spread @ position)
        return gradient @ spread, value

    def trace(state: Any) -> dict[str, Floats]:
        on_step()
        return {"position": state.pos}

    random = np.random.default_rng(seed)
    system = mici.systems.EuclideanMetricSystem(
        lambda position: gradient_and_value(position)[1], grad_neg_log_dens=gradient_and_value
    )
    integrator = mici.integrators.LeapfrogIntegrator(system)
    states: Any = list(random.standard_normal((chains, len(mode))))
    so_far, warm_up = Chains(np.empty((chains, 0, len(mode))), 0), WARM_UP
    while True:
        # A new sampler with its own stream each round, so that no round repeats another's random numbers.
        sampler = mici.samplers.DynamicMultinomialHMC(
            system, integrator, random.spawn(1)[0], max_tree_depth=LONGEST_TREE
        )
        adapters = [mici.adapters.DualAveragingStepSizeAdapter(acceptance)] if warm_up else []
        with np.errstate(all="ignore"):
            states, traces, statistics = sampler.sample_chains(
                warm_up,
                draws_per_round,
                states,
                trace_funcs=[trace],
                adapters=adapters,
                trace_warm_up=True,
                display_progress=False,
            )
        draws = target.original(mode + np.array(traces["position"])[:, warm_up:] @ spread.T)
        divergences = int(np.array(statistics["diverging"])[:, warm_up:].sum())
        so_far, warm_up = Chains(np.concatenate([so_far.draws, draws], axis=1), so_far.divergences + divergences), 0
        yield so_far
