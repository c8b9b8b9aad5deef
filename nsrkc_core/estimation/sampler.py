"""No-U-turn sampling, by the mici library, of exp(-objective) inside its bounds."""

import logging
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
from scipy.special import expit, logit

from nsrkc_core.estimation.optimiser import BoundedFunction, minimise
from nsrkc_core.units import Floats

WARM_UP = 150
LONGEST_TREE = 5
_LOGIT_LIMIT = 30.0
_DIFFERENCE_STEP = 1e-6
_FLATTEST = 0.1  # curvature on the logit scale; a uniform distribution has 0.5 at its mode


class Chains(NamedTuple):
    draws: Floats  # chain, draw, parameter
    divergences: int


class _OnLogitScale:
    """The objective without bounds. The Jacobian term keeps the prior uniform on the original scale.

    A `ridge` is a pair of parameters that rise and fall together up to a bound, where the logit would bend their
    straight ridge into a banana. The lower one is measured from the higher, a shear that leaves the density as it is.
    """

    def __init__(self, function: BoundedFunction, near: Floats, ridge: tuple[int, int] | None) -> None:
        self._function, self._range = function, function.upper - function.lower
        self.upper = np.full(len(self._range), _LOGIT_LIMIT)
        self.lower = -self.upper
        shares = np.clip((near - function.lower) / self._range, 0.001, 0.999)
        self._ridge = ridge and sorted(ridge, key=shares.__getitem__)
        self._ratio = shares[self._ridge[0]] / shares[self._ridge[1]] if self._ridge else 0.0
        self.start = logit(np.clip(shares, 0.01, 0.99))
        if self._ridge:
            self.start[self._ridge[0]] = 0.0

    def _shares(self, point: Floats) -> Floats:
        shares = expit(point)
        if self._ridge:
            low, high = self._ridge
            shares[..., low] = expit(point[..., low] + logit(self._ratio * shares[..., high]))
        return shares

    def original(self, point: Floats) -> Floats:
        return self._function.lower + self._range * self._shares(point)

    def __call__(self, point: Floats) -> tuple[float, Floats]:
        shares = self._shares(point)
        slope = shares * (1 - shares)
        value, gradient = self._function(self._function.lower + self._range * shares)
        gradient = gradient * self._range * slope + 2 * shares - 1
        if self._ridge:
            low, high = self._ridge
            gradient[high] += gradient[low] * (1 - shares[high]) / (1 - self._ratio * shares[high])
        return value - np.log(slope).sum(), gradient

    def hessian(self, point: Floats, gradient: Floats) -> Floats:
        rows = np.array([self(point + step)[1] - gradient for step in _DIFFERENCE_STEP * np.eye(len(point))])
        return (rows + rows.T) / (2 * _DIFFERENCE_STEP)


def sample_in_rounds(
    function: BoundedFunction,
    near: Floats,
    chains: int,
    draws_per_round: int,
    seed: int,
    on_step: Callable[[], None],
    ridge: tuple[int, int] | None = None,
) -> Iterator[Chains]:
    """Yields all draws so far after each round, for as long as the caller wants more.

    The chains move in coordinates whitened by the Hessian at the mode nearest to `near`.
    """
    import mici

    logging.getLogger("mici").setLevel(logging.ERROR)
    target = _OnLogitScale(function, near, ridge)
    with np.errstate(all="ignore"):
        mode = minimise(target, target.start)
    curvatures, directions = np.linalg.eigh(target.hessian(mode, target(mode)[1]))
    unwhiten = directions / np.sqrt(np.maximum(curvatures, _FLATTEST))

    def gradient_and_value(position: Floats) -> tuple[Floats, float]:
        value, gradient = target(mode + unwhiten @ position)
        return gradient @ unwhiten, value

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
        adapters = [mici.adapters.DualAveragingStepSizeAdapter()] if warm_up else []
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
        draws = target.original(mode + np.array(traces["position"])[:, warm_up:] @ unwhiten.T)
        divergences = int(np.array(statistics["diverging"])[:, warm_up:].sum())
        so_far, warm_up = Chains(np.concatenate([so_far.draws, draws], axis=1), so_far.divergences + divergences), 0
        yield so_far
