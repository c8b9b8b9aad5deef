"""Hamiltonian Monte Carlo of exp(-objective) inside its bounds.

Each draw takes a random momentum and follows a trajectory of leapfrog steps. An exact trajectory would keep its
energy, so the end is accepted with the chance exp(-energy error), which leaves no bias. Warm-up adapts the step size
and a dense mass matrix. The chains step together, so that one call of the kernel serves them all.
docs/performance.md says why this is not left to a library.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from nsrkc_core.estimation.bounds import BoundedFunction
from nsrkc_core.estimation.logit_scale import OnLogitScale
from nsrkc_core.estimation.optimiser import minimise
from nsrkc_core.units import Floats

USUAL_ACCEPTANCE = 0.85
DIVERGENT_ENERGY = 1000.0
_FIRST_STEP = 0.2
_TRAJECTORY_LENGTH = 2.0  # on a normal distribution, π/2 gives an independent draw
_MOST_LEAPFROG_STEPS = 24
_START_SCATTER = 0.5  # in standard deviations; from further out a chain can start on a cliff and never leave it
# With one length of step, some direction would always come back to its start. The shortest frees a chain from a gully.
_STEP_FACTORS = (0.4, 0.7, 0.8, 0.9, 1.0, 1.1, 1.2, 1.4)
_FLATTEST = 0.1  # curvature on the logit scale; a uniform distribution has 0.5 at its mode

# The warm-up's draws: to leave the start, to learn the posterior's shape, and to suit the step to that shape.
_SETTLING, _LEARNING, _TUNING = 20, 85, 45
WARM_UP = _SETTLING + _LEARNING + _TUNING
_FAST_TUNING, _SLOW_TUNING = 0.5, 0.15
_TRUST_IN_HESSIAN = 0.1  # keeps so few draws from making up a shape
_LEAST_VARIANCE_KEPT = 0.5  # or one steep spot would slow a whole direction for good


class Chains(NamedTuple):
    draws: Floats  # chain, draw, parameter
    divergences: int


class _ChainState:
    """Where each chain is. The inverse mass matrix is `inverse_mass_root` times its transpose."""

    def __init__(self, target: OnLogitScale, chains: int, random: np.random.Generator) -> None:
        self._target = target
        self._random = random
        self.step = _FIRST_STEP
        mode = minimise(target, target.start)
        curvatures, directions = np.linalg.eigh(target.hessian(mode))
        self.inverse_mass_root = directions / np.sqrt(np.maximum(curvatures, _FLATTEST))
        self.points = mode + random.normal(0, _START_SCATTER, (chains, len(mode))) @ self.inverse_mass_root.T
        self.values, self.gradients = self._evaluate(self.points)

    def _evaluate(self, points: Floats) -> tuple[Floats, Floats]:
        values, gradients = zip(*map(self._target, points), strict=True)
        return np.array(values), np.array(gradients)

    def draw(self) -> Floats:
        """Moves each chain, or leaves it, and returns the energy error of each trajectory."""
        step = self.step * self._random.choice(_STEP_FACTORS, (len(self.points), 1))
        first_momentum = self._random.standard_normal(self.points.shape)
        momentum = first_momentum - step / 2 * (self.gradients @ self.inverse_mass_root)
        points = self.points + step * momentum @ self.inverse_mass_root.T
        leapfrog_steps = min(round(_TRAJECTORY_LENGTH / self.step), _MOST_LEAPFROG_STEPS)
        for _ in range(leapfrog_steps - 1):
            momentum -= step * (self._target.gradients(points) @ self.inverse_mass_root)
            points += step * momentum @ self.inverse_mass_root.T
        values, gradients = self._evaluate(points)
        momentum -= step / 2 * (gradients @ self.inverse_mass_root)

        energy_error = values - self.values + (momentum**2 - first_momentum**2).sum(axis=1) / 2
        energy_error[~np.isfinite(energy_error)] = np.inf
        accepted = self._random.random(len(points)) < np.exp(-energy_error)
        self.points = np.where(accepted[:, None], points, self.points)
        self.gradients = np.where(accepted[:, None], gradients, self.gradients)
        self.values = np.where(accepted, values, self.values)
        return energy_error


def _matrix_power(matrix: Floats, power: float, least: float = 0.0) -> Floats:
    sizes, directions = np.linalg.eigh(matrix)
    return directions * np.maximum(sizes, least) ** power @ directions.T


def _adapted_mass(inverse_mass_root: Floats, points: Floats, gradients: Floats) -> Floats:
    """For a normal distribution the covariance C solves C·Cov(gradients)·C = Cov(points), even with few draws."""
    trust = _TRUST_IN_HESSIAN * np.eye(len(inverse_mass_root))
    of_points = np.cov(np.linalg.solve(inverse_mass_root, points.T)) + trust
    of_gradients = np.cov(inverse_mass_root.T @ gradients.T) + trust
    root, inverse_root = _matrix_power(of_gradients, 0.5), _matrix_power(of_gradients, -0.5)
    covariance = inverse_root @ _matrix_power(root @ of_points @ root, 0.5) @ inverse_root
    return inverse_mass_root @ _matrix_power(covariance, 0.5, _LEAST_VARIANCE_KEPT)


def _warm_up(state: _ChainState, acceptance: float, on_draw: Callable[[], None]) -> None:
    def tune(draws: int, rate: float) -> tuple[Floats, Floats]:
        points, gradients = [], []
        for _ in range(draws):
            chances = np.minimum(np.exp(-state.draw()), 1)
            state.step *= np.exp(rate * (chances.mean() - acceptance))
            points.append(state.points)
            gradients.append(state.gradients)
            on_draw()
        return np.concatenate(points), np.concatenate(gradients)

    tune(_SETTLING, _FAST_TUNING)
    state.inverse_mass_root = _adapted_mass(state.inverse_mass_root, *tune(_LEARNING, _SLOW_TUNING))
    tune(_TUNING, _SLOW_TUNING)


def sample_in_rounds(
    function: BoundedFunction,
    near: Floats,
    chains: int,
    draws_per_round: int,
    seed: int,
    on_draw: Callable[[], None],
    ridge: tuple[int, int] | None = None,
    acceptance: float = USUAL_ACCEPTANCE,
) -> Iterator[Chains]:
    """Yields all draws so far after each round, for as long as the caller wants more.

    The chains start around the mode nearest to `near`. `ridge` gives the positions of two parameters that form a
    `logit_scale.Ridge`. A higher `acceptance` makes the steps shorter.
    """
    target = OnLogitScale(function, near, ridge)
    draws = []
    divergences = 0
    with np.errstate(all="ignore"):
        state = _ChainState(target, chains, np.random.default_rng(seed))
        _warm_up(state, acceptance, on_draw)
    while True:
        with np.errstate(all="ignore"):
            for _ in range(draws_per_round):
                divergences += int((state.draw() > DIVERGENT_ENERGY).sum())
                draws.append(target.original(state.points))
                on_draw()
        yield Chains(np.stack(draws, axis=1), divergences)
