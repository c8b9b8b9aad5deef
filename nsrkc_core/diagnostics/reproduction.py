"""How closely the GMACS form reproduces the run that came with its data."""

import math
from typing import Literal, NamedTuple

from nsrkc_core.dataset.gmacs.detail import Quantity
from nsrkc_core.estimation.health import listed
from nsrkc_core.estimation.result import Fit
from nsrkc_core.harvest.assessment import assess
from nsrkc_core.harvest.uncertainty import intervals
from nsrkc_core.model.options import ModelOptions

TOLERANCE = 0.01
SAME_TERM = 0.05  # a term near 0 can differ by any percentage
_OLD_SHELL_CONSTANT = 7 * 0.5 * math.log(2 * math.pi)  # GMACS also smooths the first year's empty old-shell classes
_BIOMASS: dict[Quantity, str] = {"bmsy": "B_MSY", "mmb": "Projected MMB", "ofl": "OFL"}
_ERRORS: dict[Quantity, str] = {"bmsy_se": "Standard error of B_MSY", "ofl_se": "Standard error of the OFL"}
_TERMS: dict[Quantity, tuple[str, tuple[str, ...]]] = {
    "indices": ("Indices", ("TSA", "CPUE")),
    "lengths": ("Length compositions", ("TLP", "WLP", "CLP", "OBS", "WCLP")),
    "tags": ("Tag recoveries", ("TAG",)),
    "recruitment": ("Recruitment", ("REC",)),
    "first_year": ("First-year lengths", ("INIT",)),
}


class Pair(NamedTuple):
    """Biomass and its standard errors are in million lb."""

    name: str
    kind: Literal["biomass", "error", "term"]
    printed: float
    refitted: float

    @property
    def difference(self) -> float:
        """As a share of the printed value."""
        return (self.refitted - self.printed) / max(abs(self.printed), 1e-9)

    @property
    def disagrees(self) -> bool:
        """Standard errors are shown but not judged, as solving for F changes them a little."""
        negligible = self.kind == "error" or (self.kind == "term" and abs(self.refitted - self.printed) <= SAME_TERM)
        return not negligible and not abs(self.difference) <= TOLERANCE


class Reproduction(NamedTuple):
    pairs: list[Pair]
    converged: bool

    @property
    def faithful(self) -> bool:
        return self.converged and not any(pair.disagrees for pair in self.pairs)

    @property
    def verdict(self) -> str:
        if not self.converged:
            return "The GMACS form did not converge on this folder's data, so this refit is not that run."
        biomass = max((abs(pair.difference) for pair in self.pairs if pair.kind == "biomass"), default=0)
        if self.faithful:
            terms = [abs(pair.refitted - pair.printed) for pair in self.pairs if pair.kind == "term"]
            of_terms = f", and likelihood terms within {max(terms):.3f}" if terms else ""
            return f"The GMACS form reproduces this folder's run: every biomass within {biomass:.2%}{of_terms}."
        apart = listed(pair.name for pair in self.pairs if pair.disagrees)
        return (
            "This refit is not the folder's run. That run has settings which this form does not follow, as its control "
            f"file is not read. These differ by over {TOLERANCE:.0%}: {apart}."
        )


def reproduction(fit: Fit) -> Reproduction | None:
    """None unless this is the GMACS form with its own settings, on unedited data that came with a run."""
    data, options = fit.model.data, fit.model.options
    run = data.gmacs.printed if data.gmacs else None
    as_given = options.replace(last_year=None) == ModelOptions(form="gmacs") and fit.model.years[-1] == data.last_year
    if run is None or run.tables_digest != data.tables_digest or not as_given or fit.held:
        return None
    printed, status, spread = dict(run.quantities), assess(fit), intervals(fit)
    ours = {"bmsy": status.bmsy, "mmb": status.mmb, "ofl": status.ofl["length_independent"]}
    if spread:
        ours |= {"bmsy_se": spread["bmsy"].standard_error, "ofl_se": spread["ofl_length_independent"].standard_error}
    pairs = [Pair(name, "biomass", printed[key], ours[key]) for key, name in _BIOMASS.items() if key in printed]
    yearly = [
        Pair(f"MMB in {year}, the furthest year", "biomass", mmb, status.mmb_by_year.get(year, 0.0))
        for year, mmb in run.mmb
    ]
    pairs += sorted(yearly, key=lambda pair: abs(pair.difference))[-1:]
    pairs += [
        Pair(name, "error", printed[key], float(ours[key]))
        for key, name in _ERRORS.items()
        if key in printed and spread
    ]
    for key, (name, terms) in _TERMS.items():
        if key in printed:
            constant = _OLD_SHELL_CONSTANT if key == "first_year" else 0
            pairs.append(
                Pair(f"{name} (−log L)", "term", printed[key], constant + sum(fit.nll[term] for term in terms))
            )
    return Reproduction(pairs, fit.converged)
