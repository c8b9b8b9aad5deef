"""How the commands print other minima, retrospective peels and the simulation test. The JSON keys are public."""

from typing import Any

from app.review.wording.pattern import adjustment_sentence, simulation_sentence, source_sentence
from app.ui.blocks import Number
from app.ui.names import QUANTITY_NAMES
from app.ui.units import Units
from nsrkc_core.diagnostics.minima import Minimum, OtherMinima
from nsrkc_core.diagnostics.pattern import adjusted_for, errors_by_source, telling_sources
from nsrkc_core.diagnostics.profile import NATURAL_MORTALITY
from nsrkc_core.diagnostics.reproduction import Reproduction
from nsrkc_core.diagnostics.retrospective import Retrospective, outside_guideline, retrospective_finding
from nsrkc_core.diagnostics.runs import Run
from nsrkc_core.estimation.result import Fit
from nsrkc_core.harvest.assessment import assess
from nsrkc_core.projection.simulation import SimulationTest

MINIMUM_KEYS = ("nll", "bmsy", "mmb", "ofl", "differs")


def minima_lines(result: Fit, minima: OtherMinima) -> list[str]:
    if not any(minima):
        return [f"Other minima: the search found none{' lower' if result.converged else ''}."]
    lines = [
        "",
        "Other minima, lowest first (million lb):",
        "   -log L   B_MSY     MMB  OFL indep.  OFL dep.  What differs",
    ]
    for found in (*minima.lower, *minima.near):
        numbers = "{:9.2f}{:8.3f}{:8.3f}{:12.3f}{:10.3f}".format(found.nll, found.bmsy, found.mmb, *found.ofl.values())
        lines.append(f"{numbers}  {found.differs}")
    return [*lines, ""]


def minima_warning(result: Fit, minima: OtherMinima) -> list[str]:
    if not (told := minima.lower or [own for own in minima.near if not own.implausible]):
        return []
    lowest, opening = told[0], "A LOWER MINIMUM EXISTS" if minima.lower else "ANOTHER MINIMUM FITS NEARLY AS WELL"
    opening = opening if result.converged else "ANOTHER START CONVERGES"
    return [
        f"{opening}: -log L {lowest.nll:.2f} against {result.nll['total']:.2f}, with a length-independent OFL of "
        f"{lowest.ofl['length_independent']:.3f}. See Other minima below.",
        "",
    ]


def minima_document(minima: list[Minimum]) -> list[dict[str, Any]]:
    return [{key: getattr(found, key) for key in MINIMUM_KEYS} for found in minima]


def _lower_document(run: Run) -> dict[str, Any] | None:
    if run.lower is None:
        return None
    return {**{key: getattr(run.lower, key) for key in MINIMUM_KEYS}, "nll": run.lower.nll["total"]}


def retro_document(found: Retrospective) -> dict[str, Any]:
    peels = [
        {
            "last_year": peel.last_year,
            **{key: getattr(peel.run, key) for key in ("converged", "cause", "mmb", "ofl")},
            "lower_minimum": _lower_document(peel.run),
        }
        for peel in found.peels
    ]
    return {
        **{key: getattr(found, key) for key in ("mohns_rho", "failed", "mase", "rho_by_peels", "overestimates")},
        "leaning_p_value": found.leaning_p_value,
        "mohns_rho_at_lowest": found.at_lowest().mohns_rho,
        "verdict": retrospective_finding(found)._asdict(),
        "peels": peels,
        "hindsight": {
            year: {rule: own._asdict() for rule, own in by_rule.items()} for year, by_rule in found.hindsight.items()
        },
    }


def pattern_of(result: Fit, found: Retrospective) -> tuple[dict[str, Any], list[str]]:
    """What the pattern would cost and, if it is outside the guideline, where it comes from: as JSON and as lines."""
    if (rho := found.mohns_rho) is None:
        return {"adjusted": None, "rho_by_source": {}, "sources": {}}, []
    status = assess(result)
    sources = errors_by_source(result, peels=len(found.peels)) if outside_guideline(found.rho_by_peels) else {}
    lines = [adjustment_sentence(status, found, Units())]
    lines += [source_sentence(result, found, sources)] if sources else []
    telling = telling_sources(found, sources)
    return {
        "adjusted": adjusted_for(status, rho)._asdict(),
        "rho_by_source": {term: own and own.rho for term, own in sources.items() if term != NATURAL_MORTALITY},
        "sources": {name: own and {**own._asdict(), "named": name in telling} for name, own in sources.items()},
    }, lines


def simulation_document(found: SimulationTest) -> dict[str, Any]:
    return {
        **{key: getattr(found, key) for key in ("datasets", "failed", "mohns_rho", "bias_without_noise")},
        **{key: getattr(found, key)._asdict() for key in ("rho_as_large", "concerns")},
        **{key: {name: own._asdict() for name, own in getattr(found, key).items()} for key in ("bias", "coverage")},
    }


def simulation_lines(found: SimulationTest) -> list[str]:
    lines = [simulation_sentence(found), "", f"{'':26}{'Bias':>8}{'± MC':>8}{'95% interval holds':>20}"]
    for name, label in QUANTITY_NAMES.items():
        if bias := found.bias.get(name):
            shares = Number(bias.value, "+.1%"), Number(bias.error, ".1%"), Number(found.coverage[name].value, ".1%")
            lines.append("{:<26}{:>8}{:>8}{:>20}".format(label, *(share.text for share in shares)))
    return lines


def peel_lines(found: Retrospective) -> list[str]:
    lines = [
        "Peels  Data to  Projected MMB  OFL indep.  OFL dep.   Error  Rho so far  Hindsight  (amounts in million lb)"
    ]
    for count, peel in enumerate(found.peels, 1):
        outcome = f"  did not converge. {peel.run.cause}"
        if peel.run.converged:
            numbers = peel.run.mmb, *peel.run.ofl.values(), found.errors[peel.last_year], found.rho_by_peels[count]
            outcome = "{:15.3f}{:12.3f}{:10.3f}{:+8.3f}{:12.3f}".format(*numbers)
            outcome += f"{peel.ofl_in_hindsight['length_independent']:11.3f}"
        lines.append(f"{count:5}{peel.last_year:9}{outcome}{'  lower minimum' if peel.run.lower else ''}")
    return lines


def lowest_lines(found: Retrospective) -> list[str]:
    lowest = found.at_lowest()
    if lowest is found:
        return ["Other minima: the search found none lower, for the full fit or any peel."]
    lines = []
    if lowest.full_ofl != found.full_ofl or lowest.full_mmb_by_year != found.full_mmb_by_year:
        lines.append(f"The fit to all years has a lower minimum, with OFL {lowest.full_ofl['length_independent']:.3f}.")
    for peel in found.peels:
        if lower := peel.run.lower:
            ofl = lower.ofl["length_independent"]
            lines.append(f"Data to {peel.last_year} have a lower minimum, with OFL {ofl:.3f}: {lower.differs}.")
    return [*lines, f"At the lowest minima: {retrospective_finding(lowest).message}"]


def reproduction_document(found: Reproduction | None) -> dict[str, Any]:
    if found is None:
        return {}
    pairs = [{"name": pair.name, "printed": pair.printed, "refitted": pair.refitted} for pair in found.pairs]
    status = assess(found.at_run) if found.at_run else None
    at_run = {key: getattr(status, key) for key in ("bmsy", "mmb", "ofl")} if status else None
    return {
        "reproduction": {"faithful": found.faithful, "verdict": found.verdict, "quantities": pairs, "at_run": at_run}
    }


def reproduction_warning(found: Reproduction | None) -> list[str]:
    """Above the numbers, which would otherwise be taken for the run's."""
    if found is None or found.is_the_run:
        return []
    return [f"THESE ARE NOT THE NUMBERS OF THE FOLDER'S OWN RUN. {found.verdict}", ""]


def reproduction_lines(found: Reproduction | None) -> list[str]:
    if found is None:
        return []
    rows = [f"{pair.name:<52}{pair.printed:13.4f}{pair.refitted:15.4f}" for pair in found.pairs]
    return [
        "",
        found.verdict,
        f"{'(biomass in million lb)':<52}{'Gmacsall.out':>13}{'from its .par' if found.at_run else 'this refit':>15}",
        *rows,
        "",
    ]
