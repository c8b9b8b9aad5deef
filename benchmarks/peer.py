"""The core beside the reference model under JAX's jit with SciPy's L-BFGS-B. Needs the `bench` extra."""

from collections.abc import Callable
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax.scipy.special import ndtr
from scipy.optimize import minimize

import nsrkc_core as core
from benchmarks.common import report, seconds
from nsrkc_core.model.objective import Objective
from tests.gmacs_reference import gmacs_objective
from tests.reference import free_objective

jax.config.update("jax_enable_x64", True)


def compare(name: str, reference: Callable[..., Any]) -> None:
    print(f"Model {name}")
    result = core.fit(None, core.preset(name))
    model, objective = result.model, Objective(result.model)
    names = [model.parameters[position].name for position in objective.free]
    values = dict(zip(model.positions, model.start, strict=True))
    compiled = jax.jit(
        jax.value_and_grad(
            reference(model.data, model.options, values, names, xp=jnp, normal_cdf=ndtr, scan=jax.lax.scan)
        )
    )

    def peer(point: np.ndarray) -> tuple[float, np.ndarray]:
        value, gradient = compiled(point)
        # The reference has no floors, so a step too far is turned back with a large value.
        return (float(value), np.asarray(gradient)) if np.isfinite(value) else (1e6, np.zeros(len(point)))

    def peer_fit() -> float:
        bounds = list(zip(objective.lower, objective.upper, strict=True))
        options = {"maxiter": 5000, "maxfun": 10_000, "ftol": 1e-12, "gtol": 1e-4, "maxcor": 30}
        # Dividing by 1000 keeps the first step, which is the raw gradient, inside the region where there are crab.
        scaled = lambda point: tuple(part / 1000 for part in peer(point))  # noqa: E731
        options["gtol"] /= 1000
        return 1000 * minimize(scaled, objective.start, jac=True, method="L-BFGS-B", bounds=bounds, options=options).fun

    report("JAX compilation (not counted)", seconds(lambda: peer(objective.start)), "s")
    print(f"Minimum: {result.nll['total']:.3f} here, {peer_fit():.3f} by the peer")
    gradients = [
        seconds(lambda evaluate=evaluate: evaluate(objective.start), 20, 100) for evaluate in (objective, peer)
    ]
    fits = [seconds(lambda: core.fit(None, model.options).standard_errors, 20), seconds(peer_fit, 3)]
    for what, scale, unit, (ours, theirs) in (("Gradient", 1e6, "µs", gradients), ("Fit", 1e3, "ms", fits)):
        report(f"{what}, core", scale * ours, unit)
        report(f"{what}, peer", scale * theirs, unit)
        print(f"The core is {theirs / ours:.1f} times faster; target 10: {'met' if theirs >= 10 * ours else 'MISSED'}")


if __name__ == "__main__":
    compare("21.0", free_objective)
    compare("gmacs", gmacs_objective)
