"""Whether two fits' likelihoods can be compared."""

import hashlib
from collections.abc import Callable, Sequence
from functools import lru_cache

from app.review.page.results import Result
from nsrkc_core.model.model import Model

_SIGHTING = ("term", "sees", "year", "time", "caught_share")
_CATCHES = ("summer_catch", "summer_midpoint", "winter_catch", "subsistence_catch", "subsistence_discards")


@lru_cache(maxsize=64)  # Compare asks for every model at every move of a slider
def data_basis(model: Model) -> str:
    """Equal for two models exactly when they fit the same catches and observations with the same weights."""
    inputs = model.inputs
    digest = hashlib.sha256(repr((inputs.form, model.years, inputs.kappa, inputs.recruitment_precision)).encode())
    for rows, columns in (
        (inputs.years, _CATCHES),
        (inputs.indices[inputs.indices["weight"] > 0], (*_SIGHTING, "observed", "variance", "weight")),
        (
            inputs.compositions[inputs.compositions["size"] > 0],
            (*_SIGHTING, "size", "observed", "pooled", "robust_size"),
        ),
        (inputs.tags[inputs.tags["size"] > 0], ("years", "release", "size", "observed")),
    ):
        for column in columns:
            digest.update(rows[column].astype(float).round(10).tobytes())
    return digest.hexdigest()


@lru_cache(maxsize=64)
def likelihood_basis(model: Model) -> str:
    """The totals compare only if the priors and penalties in them are the same too."""
    if (configuration := model.configuration) is None:
        return data_basis(model)
    links = model.inputs.links
    priors = sorted(links[links["prior"] > 0][["prior", "centre", "sd"]].tolist())
    weights = model.inputs.penalties[["recruitment_steps", "first_year_steps", "first_year_constant"]].tolist()
    recruitment = (configuration.recruitment.log_sd.start, configuration.recruitment.correlation.start)
    return repr((data_basis(model), priors, weights, recruitment, sum(curve.smoothness for curve in model.curves)))


def incomparable(results: Sequence[Result], basis_of: Callable[[Model], str] = likelihood_basis) -> list[Result]:
    """Those whose likelihood cannot be set against the first's: other data or weights, or not a converged fit."""
    base = results[0]
    basis = basis_of(base.fit.model)

    def is_comparable(result: Result) -> bool:
        return base.fit.converged and result.fit.converged and basis_of(result.fit.model) == basis

    return [result for result in results[1:] if not is_comparable(result)]
