"""How the commands print other minima, retrospective peels and the simulation test. The JSON keys are public."""

from typing import Any

from app.review.findings.approaching import approaching
from app.review.wording.pattern import adjustment_sentence, buffer_needed_sentence, simulation_sentence, source_sentence
from app.review.wording.projection import approaching_sentence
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
from nsrkc_core.harvest.rule import OFL_RULES, HarvestRule
from nsrkc_core.projection.simulation import SimulationTest

MINIMUM_KEYS = ("nll", "bmsy", "mmb", "ofl", "differs")


def minima_lines(result: Fit, minima: OtherMinima) -> list[str]:
    if not minima.lower and not minima.near:
        return [f"Other minima: the search found none{' lower' if result.converged else ''}."]
    lines = [
        "",
        "Other minima, lowest first (million lb):",
        "   -log L   B_MSY     MMB  OFL indep.  OFL dep.  What differs",
    ]
    for minimum in (*minima.lower, *minima.near):
        numbers = "{:9.2f}{:8.3f}{:8.3f}{:12.3f}{:10.3f}".format(
            minimum.nll, minimum.bmsy, minimum.mmb, *minimum.ofl.values()
        )
        lines.append(f"{numbers}  {minimum.differs}")
    return [*lines, ""]


def minima_warning(result: Fit, minima: OtherMinima) -> list[str]:
    worth_telling = minima.lower or [minimum for minimum in minima.near if not minimum.plausibility.is_implausible]
    if not worth_telling:
        return []
    lowest = worth_telling[0]
    if not result.converged:
        opening = "ANOTHER START CONVERGES"
    elif minima.lower:
        opening = "A LOWER MINIMUM EXISTS"
    else:
        opening = "ANOTHER MINIMUM FITS NEARLY AS WELL"
    return [
        f"{opening}: -log L {lowest.nll:.2f} against {result.nll['total']:.2f}, with a length-independent OFL of "
        f"{lowest.ofl['length_independent']:.3f}. See Other minima below.",
        "",
    ]


def minima_document(minima: list[Minimum]) -> list[dict[str, Any]]:
    return [{key: getattr(minimum, key) for key in MINIMUM_KEYS} for minimum in minima]


def _lower_document(run: Run) -> dict[str, Any] | None:
    if run.lower is None:
        return None
    return {**{key: getattr(run.lower, key) for key in MINIMUM_KEYS}, "nll": run.lower.nll["total"]}


def retro_document(retrospective: Retrospective) -> dict[str, Any]:
    peels = [
        {
            "last_year": peel.last_year,
            **{key: getattr(peel.run, key) for key in ("converged", "cause", "mmb", "ofl")},
            "lower_minimum": _lower_document(peel.run),
        }
        for peel in retrospective.peels
    ]
    return {
        **{
            key: getattr(retrospective, key) for key in ("mohns_rho", "failed", "mase", "rho_by_peels", "overestimates")
        },
        "leaning_p_value": retrospective.leaning_p_value,
        "mohns_rho_at_lowest": retrospective.at_lowest().mohns_rho,
        "verdict": retrospective_finding(retrospective)._asdict(),
        "peels": peels,
        "hindsight": {
            year: {rule: hindsight._asdict() for rule, hindsight in by_rule.items()}
            for year, by_rule in retrospective.hindsight.items()
        },
        "buffer_in_hindsight": {rule: retrospective.buffer_in_hindsight(rule) for rule in OFL_RULES},
    }


def pattern_of(result: Fit, rule: HarvestRule, retrospective: Retrospective) -> tuple[dict[str, Any], list[str]]:
    """What the pattern would cost and, if it is outside the guideline, where it comes from: as JSON and as lines."""
    if (rho := retrospective.mohns_rho) is None:
        return {"adjusted": None, "rho_by_source": {}, "sources": {}, "approaching": {}}, []
    status = assess(result, rule)
    sources = (
        errors_by_source(result, peels=len(retrospective.peels))
        if outside_guideline(retrospective.rho_by_peels)
        else {}
    )
    by_rule = (approaching(result, status.rule, ofl_rule, retrospective) for ofl_rule in OFL_RULES)
    chances = [finding for finding in by_rule if finding]
    lines = [adjustment_sentence(status, retrospective, Units())]
    if needed := buffer_needed_sentence(retrospective, "length_independent"):
        lines.append(needed)
    lines += map(approaching_sentence, chances)
    if sources:
        lines.append(source_sentence(result, retrospective, sources))
    telling = telling_sources(retrospective, sources)
    document = {
        "adjusted": adjusted_for(status, rho)._asdict(),
        "approaching": {
            finding.ofl_rule: {key: getattr(finding, key) for key in ("year", "chance", "adjusted_chance")}
            for finding in chances
        },
        "rho_by_source": {
            term: errors.rho if errors else None for term, errors in sources.items() if term != NATURAL_MORTALITY
        },
        "sources": {
            name: {**errors._asdict(), "named": name in telling} if errors else None for name, errors in sources.items()
        },
    }
    return document, lines


def simulation_document(simulation: SimulationTest) -> dict[str, Any]:
    return {
        **{key: getattr(simulation, key) for key in ("datasets", "failed", "mohns_rho", "bias_without_noise")},
        **{key: getattr(simulation, key)._asdict() for key in ("rho_as_large", "concerns")},
        **{
            key: {name: measure._asdict() for name, measure in getattr(simulation, key).items()}
            for key in ("bias", "coverage")
        },
    }


def simulation_lines(simulation: SimulationTest) -> list[str]:
    lines = [simulation_sentence(simulation), "", f"{'':26}{'Bias':>8}{'± MC':>8}{'95% interval holds':>20}"]
    for name, label in QUANTITY_NAMES.items():
        if bias := simulation.bias.get(name):
            shares = (
                Number(bias.value, "+.1%"),
                Number(bias.error, ".1%"),
                Number(simulation.coverage[name].value, ".1%"),
            )
            lines.append("{:<26}{:>8}{:>8}{:>20}".format(label, *(share.text for share in shares)))
    return lines


def peel_lines(retrospective: Retrospective) -> list[str]:
    lines = [
        "Peels  Data to  Projected MMB  OFL indep.  OFL dep.   Error  Rho so far  Hindsight  (amounts in million lb)"
    ]
    for count, peel in enumerate(retrospective.peels, 1):
        outcome = f"  did not converge. {peel.run.cause}"
        if peel.run.converged:
            numbers = (
                peel.run.mmb,
                *peel.run.ofl.values(),
                retrospective.errors[peel.last_year],
                retrospective.rho_by_peels[count],
            )
            outcome = "{:15.3f}{:12.3f}{:10.3f}{:+8.3f}{:12.3f}".format(*numbers)
            outcome += f"{peel.ofl_in_hindsight['length_independent']:11.3f}"
        lines.append(f"{count:5}{peel.last_year:9}{outcome}{'  lower minimum' if peel.run.lower else ''}")
    return lines


def lowest_lines(retrospective: Retrospective) -> list[str]:
    lowest = retrospective.at_lowest()
    if lowest is retrospective:
        return ["Other minima: the search found none lower, for the full fit or any peel."]
    lines = []
    if lowest.full_ofl != retrospective.full_ofl or lowest.full_mmb_by_year != retrospective.full_mmb_by_year:
        lines.append(f"The fit to all years has a lower minimum, with OFL {lowest.full_ofl['length_independent']:.3f}.")
    for peel in retrospective.peels:
        if lower := peel.run.lower:
            ofl = lower.ofl["length_independent"]
            lines.append(f"Data to {peel.last_year} have a lower minimum, with OFL {ofl:.3f}: {lower.differs}.")
    return [*lines, f"At the lowest minima: {retrospective_finding(lowest).message}"]


def reproduction_document(reproduced: Reproduction | None) -> dict[str, Any]:
    if reproduced is None:
        return {}
    pairs = [{"name": pair.name, "printed": pair.printed, "refitted": pair.refitted} for pair in reproduced.pairs]
    status = assess(reproduced.at_run) if reproduced.at_run else None
    at_run = {key: getattr(status, key) for key in ("bmsy", "mmb", "ofl")} if status else None
    return {
        "reproduction": {
            "faithful": reproduced.faithful,
            "verdict": reproduced.verdict,
            "quantities": pairs,
            "at_run": at_run,
        }
    }


def reproduction_warning(reproduced: Reproduction | None) -> list[str]:
    """Above the numbers, which would otherwise be taken for the run's."""
    if reproduced is None or reproduced.is_the_run:
        return []
    return [f"THESE ARE NOT THE NUMBERS OF THE FOLDER'S OWN RUN. {reproduced.verdict}", ""]


def reproduction_lines(reproduced: Reproduction | None) -> list[str]:
    if reproduced is None:
        return []
    ours = "from its .par" if reproduced.at_run else "this refit"
    rows = [f"{pair.name:<52}{pair.printed:13.4f}{pair.refitted:15.4f}" for pair in reproduced.pairs]
    return [
        "",
        reproduced.verdict,
        f"{'(biomass in million lb)':<52}{'Gmacsall.out':>13}{ours:>15}",
        *rows,
        "",
    ]
