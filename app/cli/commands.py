"""The commands that print or write a result. Their JSON keys are public."""

import json
import math
import sys
import tempfile
import time
from argparse import Namespace
from dataclasses import asdict
from pathlib import Path
from typing import Any

import nsrkc_core as core
from app.cli import refits
from app.cli.data import chosen_data, warn
from app.cli.discards import discard_lines
from app.cli.projections import projection_document, projection_lines
from app.review.findings.approaching import approaching
from app.review.findings.overfishing import empty_catches, judged
from app.review.wording.projection import approaching_sentence
from app.review.wording.status import overfishing_sentences
from app.ui.names import FORMULA_NAMES
from app.ui.units import Units
from nsrkc_core.dataset.cautions import cautions, data_notes
from nsrkc_core.dataset.dataset import Dataset
from nsrkc_core.dataset.embedded import embedded_dataset
from nsrkc_core.dataset.gmacs.detail import NO_SETTINGS
from nsrkc_core.dataset.schema import SPECIFICATIONS
from nsrkc_core.diagnostics.idle import idle_observations
from nsrkc_core.diagnostics.minima import OtherMinima, other_minima
from nsrkc_core.diagnostics.plausibility import Plausibility, plausibility
from nsrkc_core.diagnostics.reproduction import reproduction
from nsrkc_core.diagnostics.retrospective import retrospective_finding
from nsrkc_core.discards.seasons import later_seasons
from nsrkc_core.discards.unobserved import latest_fishery
from nsrkc_core.errors import InputError, Problem
from nsrkc_core.estimation.health import failure_cause
from nsrkc_core.estimation.result import Fit
from nsrkc_core.harvest.gmacs_ofl import EXTENSION_NOTE
from nsrkc_core.harvest.rule import OFL_RULES, HarvestRule, rule_for
from nsrkc_core.model.gmacs.configured import options_for_data
from nsrkc_core.model.options import TERM_NAMES, ModelOptions
from nsrkc_core.model.presets import preset_name
from nsrkc_core.projection.closed_loop import LOOP_REPLICATES, truth_like

FAILED_FIT = 1


class FitFailed(Exception):
    """Ends a command that can do nothing without a converged fit."""


def _converged(result: Fit, opening: str = "the fit failed") -> Fit:
    if not result.converged:
        raise FitFailed(f"{opening}. {failure_cause(result)}")
    return result


def _finite(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _finite(member) for key, member in value.items()}
    if isinstance(value, list):
        return [_finite(member) for member in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _output(arguments: Namespace, document: dict[str, Any], lines: list[str]) -> None:
    print(json.dumps(_finite(document), indent=2) if arguments.json else "\n".join(lines))


def _inputs(arguments: Namespace) -> tuple[Dataset, ModelOptions]:
    flags = {"last_year": arguments.last_year, "natural_mortality": arguments.natural_mortality}
    options = core.preset(arguments.model, **{name: value for name, value in flags.items() if value is not None})
    return chosen_data(arguments), options


def _rule(arguments: Namespace, result: Fit, **settings: float) -> HarvestRule:
    """The model's own, but for the flags."""
    return rule_for(result, HarvestRule(ofl_formula=arguments.ofl_formula, **settings))


def _warn(data: Dataset) -> None:
    for doubt in cautions(data):
        warn(doubt)


def _warn_of_fit(arguments: Namespace, result: Fit) -> None:
    data = result.model.data
    year = result.model.years[-1]
    _warn(data)
    if arguments.add or not data.gmacs:
        for idle in idle_observations(embedded_dataset(), result.model):
            warn(idle)
    if empty := empty_catches(result, year):
        warn(f"the data have no {' or '.join(empty)} catch for {year}, so the model takes it as 0.")
    if result.model.is_gmacs and data.gmacs and data.gmacs.lacks_settings:
        warn(NO_SETTINGS)
    reproduced = reproduction(result)
    if reproduced and not reproduced.is_the_run:
        warn(reproduced.verdict)
    for outcome in plausibility(result, _rule(arguments, result)).failures:
        warn(outcome.sentence)


def _plausibility_document(judged: Plausibility) -> dict[str, Any]:
    checks = [
        {
            "check": outcome.check.name,
            "value": outcome.measure.value,
            "limit": outcome.check.limit,
            "grade": outcome.grade,
            "message": outcome.sentence,
        }
        for outcome in judged.outcomes
    ]
    return {"grade": judged.grade, "checks": checks}


def _about_fit(result: Fit, rule: HarvestRule, minima: OtherMinima) -> dict[str, Any]:
    """What must go with any number from this fit."""
    return {
        "ofl_formula": rule.formula(result.model.is_gmacs),
        "health": [finding._asdict() for finding in core.check_health(result)],
        "plausibility": _plausibility_document(plausibility(result, rule)),
        "lower_minima": refits.minima_document(minima.lower),
        "near_minima": refits.minima_document(minima.near),
        **refits.reproduction_document(reproduction(result)),
        "notes": data_notes(result.model.data),
    }


def _note_lines(arguments: Namespace, result: Fit) -> list[str]:
    notes = []
    if result.model.is_gmacs:
        formula = _rule(arguments, result).formula(is_gmacs=True)
        notes += [f"The OFL is by {FORMULA_NAMES[formula]}.", EXTENSION_NOTE]
    if arguments.data or arguments.add:
        notes += data_notes(result.model.data)
    return [f"Note: {note}" for note in notes]


def _title(arguments: Namespace, fit: Fit) -> str:
    return f"Model {preset_name(arguments.model)} on {fit.model.data.name}, {fit.model.years[0]}-{fit.model.years[-1]}"


def fit(arguments: Namespace) -> int:
    data, options = _inputs(arguments)
    same_form = core.preset("gmacs" if options.form == "gmacs" else "21.0")
    core.fit(None, same_form)  # compiles or loads the kernel, which `seconds` leaves out
    started = time.perf_counter()
    result = core.fit(data, options)
    errors = result.standard_errors
    rule = _rule(arguments, result)
    intervals = core.intervals(result, rule)
    seconds = time.perf_counter() - started
    status = core.assess(result, rule)
    health = core.check_health(result)
    overfishing = judged(result, data, (), Units(), result.model.years[-1])
    minima = other_minima(result, rule)
    reproduced = reproduction(result)
    _warn_of_fit(arguments, result)
    document = {
        "model": preset_name(arguments.model),
        "last_year": result.model.years[-1],
        "converged": result.converged,
        "max_gradient": result.max_gradient,
        "nll": result.nll,
        **{name: getattr(status, name) for name in ("bmsy", "mmb", "tier", "f_ofl", "ofl", "abc")},
        "projected_numbers": result.february[-1].sum(axis=0).tolist(),
        "parameters": {name: {"estimate": value, "se": errors.get(name)} for name, value in result.estimates.items()},
        **_about_fit(result, rule, minima),
        "overfishing": {key: getattr(overfishing, key) for key in ("year", "occurred", "detail")},
        "seconds": seconds,
    }

    def amount(label: str, key: str, value: float) -> str:
        interval = f"  (95%: {intervals[key].low:.3f} to {intervals[key].high:.3f})" if intervals else ""
        return f"{label:<26}{value:8.3f} million lb{interval}"

    lines = [_title(arguments, result), "" if result.converged else f"\nTHE FIT FAILED. {failure_cause(result)}\n"]
    lines += [
        *refits.reproduction_warning(reproduced),
        *refits.minima_warning(result, minima),
        amount(f"MMB {status.year}", "mmb", status.mmb),
        amount("B_MSY", "bmsy", status.bmsy),
        f"{'Tier':<26}{status.tier:>8}",
    ]
    for ofl_rule, ofl in status.ofl.items():
        name = ofl_rule.replace("_", "-")
        lines += [
            amount(f"OFL, {name}", f"ofl_{ofl_rule}", ofl),
            f"{f'ABC, {name}':<26}{status.abc[ofl_rule]:8.3f} million lb",
        ]
    if as_fitted := approaching(result, status.rule, "length_independent", None):
        lines.append(f"{approaching_sentence(as_fitted)} That allows for no retrospective pattern: see nsrkc retro.")
    lines += [
        overfishing_sentences(overfishing),
        "",
        f"{'Negative log-likelihood':<44}{result.nll['total']:9.2f}",
    ]
    lines += [
        f"  {f'{name} ({term})':<42}{result.nll[term]:9.2f}" for term, name in TERM_NAMES.items() if result.nll[term]
    ]
    lines += ["", *(f"{finding.check} ({finding.level}): {finding.message}" for finding in health)]
    lines += ["", *(outcome.sentence for outcome in plausibility(result, rule).outcomes)]
    lines += refits.minima_lines(result, minima) + refits.reproduction_lines(reproduced)
    lines += _note_lines(arguments, result)
    _output(arguments, document, [*lines, f"Fitted in {1000 * seconds:.0f} ms."])
    return 0 if result.converged else FAILED_FIT


def retro(arguments: Namespace) -> int:
    result = _converged(core.fit(*_inputs(arguments)), "the fit to all years failed")
    rule = _rule(arguments, result)
    retrospective = core.retrospective(result, rule, peels=arguments.peels, search=True)
    verdict = retrospective_finding(retrospective)
    pattern, pattern_lines = refits.pattern_of(result, rule, retrospective)
    _warn_of_fit(arguments, result)
    lines = [
        _title(arguments, result),
        "",
        *refits.peel_lines(retrospective),
        "",
        f"{verdict.level.upper()}. {verdict.message}",
        *pattern_lines,
        "",
    ]
    lines += [
        *refits.lowest_lines(retrospective),
        "",
        "Tag recoveries are not peeled: they carry no year, so every peel fits them all.",
        f"Peels left out for not converging: {retrospective.failed}.",
        *(f"Hindcast MASE, {name}: {mase:.2f}" for name, mase in retrospective.mase.items()),
    ]
    document = {
        **refits.retro_document(retrospective),
        **pattern,
        **_about_fit(result, rule, other_minima(result, rule)),
    }
    _output(arguments, document, [*lines, *_note_lines(arguments, result)])
    return 0 if retrospective.mohns_rho is not None else FAILED_FIT


def simulate(arguments: Namespace) -> int:
    result = _converged(core.fit(*_inputs(arguments)))
    rule = _rule(arguments, result)
    simulation = core.simulation_test(
        result, rule, datasets=arguments.datasets, peels=arguments.peels, seed=arguments.seed
    )
    _warn_of_fit(arguments, result)
    minima = other_minima(result, rule)
    lines = [
        _title(arguments, result),
        "",
        *refits.minima_warning(result, minima),
        *refits.simulation_lines(simulation),
    ]
    lines += [*refits.minima_lines(result, minima), *_note_lines(arguments, result)]
    _output(arguments, {**refits.simulation_document(simulation), **_about_fit(result, rule, minima)}, lines)
    return 0


def project(arguments: Namespace) -> int:
    result = _converged(core.fit(*_inputs(arguments)))
    truth = _converged(truth_like(result, arguments.truth)) if arguments.truth else result
    buffers = {} if arguments.buffer is None else {f"buffer_{name}": arguments.buffer for name in OFL_RULES}
    rule = _rule(arguments, result, **buffers)
    settings = {"years": arguments.years, "mean_recruitment": arguments.mean_recruitment}
    if arguments.replicates is not None:
        settings["replicates"] = arguments.replicates
    study = None
    if arguments.closed_loop:
        settings = {"replicates": LOOP_REPLICATES, **settings}
        truths = {f"Model {preset_name(arguments.truth)}": truth} if arguments.truth else None
        study = core.closed_loop(result, rule, truths=truths, **settings)
    projection = core.project(truth, rule.for_any_form(), **settings)
    _warn_of_fit(arguments, result)
    title = _title(arguments, result)
    if arguments.truth:
        title += f", with Model {preset_name(arguments.truth)} as the truth"
    minima = other_minima(result, rule)
    document = {**projection_document(projection, study), "buffers": {name: rule.buffer(name) for name in OFL_RULES}}
    lines = [f"{title} (million lb)", "", *refits.minima_warning(result, minima), *projection_lines(projection, study)]
    lines += [*refits.minima_lines(result, minima), *_note_lines(arguments, result)]
    _output(arguments, {**document, **_about_fit(result, rule, minima)}, lines)
    return 0


def write_gmacs(arguments: Namespace) -> int:
    result = _converged(core.fit(*_inputs(arguments)), "the fit failed, so nothing is written")
    rule = _rule(arguments, result)
    paths = core.write_gmacs(result, arguments.out, rule)
    status = core.assess(result, rule)
    _warn_of_fit(arguments, result)
    document = {
        "files": list(map(str, paths)),
        **{name: getattr(status, name) for name in ("bmsy", "mmb", "ofl", "ofl_formula")},
    }
    _output(arguments, document, [f"Wrote {arguments.out}.", "", paths[-1].read_text(encoding="utf-8")])
    return 0


def discards(arguments: Namespace) -> int:
    data = chosen_data(arguments)
    fishery = latest_fishery(data)
    observed = core.discards_with_observers(data)
    unobserved = core.discards_without_observers(data)
    _warn(data)
    if later := later_seasons(data, fishery.year):
        warn(
            f"the result without observers is for {fishery.year}, but the data have a summer catch in "
            f"{', '.join(map(str, later))}. For a later season, --add its row of table fishery_2022."
        )
    document = {
        "year": fishery.year,
        "abc_lb": fishery.abc_lb,
        "with_observers": [asdict(row) for row in observed],
        "without_observers": [asdict(row) for row in unobserved],
    }

    _output(arguments, document, discard_lines(fishery, observed, unobserved))
    return 0


def report(arguments: Namespace) -> int:
    from app.reports.report import report_html
    from app.review.page.page import Page
    from app.services.cache import ResultCache
    from app.services.services import Services
    from app.services.store import Store
    from app.state.view import Display, ModelEntry, Scenario, View
    from app.ui.names import APPENDICES

    data, options = _inputs(arguments)
    model = preset_name(arguments.model)
    formula = HarvestRule(ofl_formula=arguments.ofl_formula).formula(is_gmacs=options.form == "gmacs")
    if not Path(arguments.out).parent.is_dir():  # told before the work, and not after it
        raise InputError(Problem("cannot be written: there is no such folder", arguments.out))
    with tempfile.TemporaryDirectory() as folder:
        services = Services(Store(Path(folder)), ResultCache())
        stored = services.store.add_dataset(data.leaving_out([]))
        scenario = Scenario.of(model, data, stored).replace(
            options=options_for_data(data, options), left_out=data["left_out"].rows
        )
        scenario = scenario.with_formula(formula)
        display = Display(appendices=tuple(APPENDICES) if arguments.full else ())
        view = View(live=scenario, entries=[ModelEntry(slot=0, name=model, scenario=scenario)], display=display)
        page = Page(services, view.with_specifications(data[SPECIFICATIONS]))
        converged = page.live.fit.converged
        html = report_html(page)
    try:
        Path(arguments.out).write_text(html, encoding="utf-8")
    except OSError as error:
        raise InputError(Problem(f"cannot be written: {error.strerror}", arguments.out)) from None
    _warn_of_fit(arguments, page.live.fit)
    print(f"Wrote {arguments.out}." + ("" if converged else " The fit failed, and the report says why."))
    return 0 if converged else FAILED_FIT


_COMMANDS = {
    "fit": fit,
    "retro": retro,
    "simulate": simulate,
    "project": project,
    "write-gmacs": write_gmacs,
    "discards": discards,
    "report": report,
}


def run(arguments: Namespace) -> int:
    """Runs the command, and gives its exit status."""
    try:
        return _COMMANDS[arguments.command](arguments)
    except FitFailed as failure:
        print(f"nsrkc: {failure}", file=sys.stderr)
        return FAILED_FIT
