"""One row for each model: what differs, whether it can be trusted, and what it advises."""

from collections.abc import Sequence

from app.review.findings.caveats import gmacs_evidence
from app.review.findings.comparable import incomparable
from app.review.findings.minima import other_minima_of
from app.review.findings.verdict import is_implausible, standard_retrospective, tested_residuals
from app.review.models.decided import decided_result, rule_in_use
from app.review.naming.differences import model_changes
from app.review.page.page import Page
from app.review.page.results import AnyModel, OutputOnly, Result, outputs
from app.review.page.running import gave_way
from app.review.wording.cells import heading, marks_of
from app.ui.blocks import Cell, Number, Table, Text
from app.ui.names import RULE_NAMES
from nsrkc_core.changes.record import phrases
from nsrkc_core.diagnostics.retrospective import outside_guideline
from nsrkc_core.errors import InputError, with_and
from nsrkc_core.harvest.rule import MSST_SHARE

_CLOSE_AIC = 2
_CHECKS = ("GMACS", "Plausible", "Lower minimum", "Rho", "Residuals failing")


def _differences(base: Result, other: Result) -> str:
    changes = model_changes(base.definition, other.definition)
    if words := phrases(changes):
        return ", ".join(words)
    if any(change.is_of_the_search for change in changes):
        return "only starting values or bounds"
    return "nothing that affects the fit"


def _why_output_only(page: Page, output: OutputOnly) -> str:
    detail = page.services.store.dataset(output.folder).gmacs if output.folder else None
    if detail and detail.unfollowed:
        return detail.unfollowed[0].in_few_words
    return "its settings are not known" if detail is None or detail.lacks_settings else "its files cannot be fitted"


def _what_differs(page: Page, model: AnyModel) -> Text:
    """The screen may cut it short, and the whole is then in its tip."""
    if isinstance(model, OutputOnly):
        words = _why_output_only(page, model)
    elif model.identity == page.baseline.identity:
        words = "the baseline"
    else:
        words = _differences(page.baseline, model)
    return Text(words, short=words)


def _gmacs(page: Page, result: Result) -> Cell:
    if (evidence := gmacs_evidence(page, result)) is None:
        return "no run"
    reproduction = evidence.reproduction
    if not reproduction.is_the_run:
        detail = result.fit.model.data.gmacs
        if reproduction.faithful:
            words = "other minimum"
        elif detail and detail.printed and detail.printed.mismatch:
            words = "stale output"
        else:
            words = "differs"
        return Text(reproduction.verdict, "concern", short=words)
    words = {"itself": "agrees", "earlier data": "agreed before", "parent": "parent agrees"}[evidence.of]
    return Text(words, "good" if evidence.of == "itself" else "")


def _waiting(page: Page) -> str:
    return "not checked" if gave_way(page) else "checking…"


def _lower_minimum(page: Page, result: Result) -> Cell:
    minima = other_minima_of(page, result)
    if minima is None:
        return _waiting(page)
    if any(not minimum.implausible for minimum in minima.lower):
        return Text("plausible", "concern")
    if any(not minimum.implausible for minimum in minima.near):
        return Text("one as good", "concern")
    return Text("implausible") if minima.lower else Text("none", "good")


def _residuals(page: Page, result: Result) -> Cell:
    tests = tested_residuals(page, result)
    if tests is None:
        return _waiting(page)
    failing = [test for test in tests if not test.passes]
    return Text(f"{len(failing)} of {len(tests)}", "concern") if failing else Text("none", "good")


def _rho(page: Page, result: Result) -> Cell:
    try:
        retrospective = standard_retrospective(page, result)
    except InputError:
        return Text("too short", "concern")
    if retrospective is None:
        return _waiting(page)
    is_concern = retrospective.failed or outside_guideline(retrospective.rho_by_peels)
    return Number(retrospective.mohns_rho, ".2f", "concern" if is_concern else "")


def _checks(page: Page, model: AnyModel) -> list[Cell]:
    """A cell for each of _CHECKS."""
    if isinstance(model, OutputOnly):
        return [Text("output only", "concern"), None, None, None, None]
    if not model.fit.converged:
        return [_gmacs(page, model), Text("held" if model.fit.held else "fit failed", "bad"), None, None, None]
    # The checks run in the order in which they are asked for.
    lower = _lower_minimum(page, model)
    residuals = _residuals(page, model)
    rho = _rho(page, model)
    plausible = Text("no: retention", "bad") if is_implausible(model) else Text("yes", "good")
    return [_gmacs(page, model), plausible, lower, rho, residuals]


def _advice(page: Page, model: AnyModel, latest: int) -> list[Cell]:
    """The decided model has the decided buffer."""
    status = model.status
    rule = rule_in_use(page)
    decided = decided_result(page)
    if decided and isinstance(model, Result) and model.scenario.without_buffers() == decided.scenario.without_buffers():
        status = decided.status
    ratio = Number(status.ratio, ".2f", "bad" if status.ratio and status.ratio < MSST_SHARE else "")
    tier = status.tier if status.year == latest else Text(f"{status.tier} in {status.year}", "concern")
    return [ratio, tier, page.units.cell(status.ofl[rule]), page.units.cell(status.abc[rule])]


def _by_aic(comparable: Sequence[Result]) -> str:
    """Never the lowest AIC alone, where that model is implausible."""
    ranked = sorted(comparable, key=lambda model: model.fit.aic)
    if len(ranked) < 2:
        return ""
    plausible = [model for model in ranked if not is_implausible(model)]
    close = [model.short_label for model in plausible if model.fit.aic - plausible[0].fit.aic < _CLOSE_AIC]
    best = f"{with_and(close)} {'have about the same, lowest' if len(close) > 1 else 'has the lowest'} AIC."
    if not is_implausible(ranked[0]):
        return f"Of the models that can be compared, {best}"
    warning = f"{ranked[0].short_label} has the lowest AIC, but its retention is implausible."
    return f"{warning} Of the plausible models that can be compared, {best}" if len(plausible) > 1 else warning


def scorecard(page: Page) -> Table:
    base = page.baseline
    models = page.listed
    apart = incomparable(page.compared)
    latest = max(page.latest_year, *(model.status.year for model in models))
    rows: list[list[Cell]] = []
    for model in models:
        aic: Cell = "n/c"
        if isinstance(model, Result) and model not in apart and model.fit.converged:
            aic = Number(model.fit.aic - base.fit.aic, ".1f", "concern" if is_implausible(model) else "")
        checks = _checks(page, model)
        name = heading(model)._replace(mark=marks_of(page, model))
        rows.append([name, _what_differs(page, model), *checks, aic, *_advice(page, model, latest)])
    borrowed = [run.short_label for run in outputs(models) if run.run.buffer is None and run.run.ofl]
    caption = [_by_aic([result for result in page.compared if result not in apart and result.fit.converged])]
    if apart or outputs(models):
        caption.append("n/c is not comparable with the baseline.")
    if borrowed:
        caption.append(f"The ABC of {with_and(borrowed)} has the baseline's buffer.")
    return Table(
        "scorecard",
        f"Which model to trust, and its {RULE_NAMES[rule_in_use(page)].lower()} OFL for {latest} ({page.units.label})",
        " ".join(filter(None, caption)),
        ["Model", "What differs", *_CHECKS, "ΔAIC", "MMB/B_MSY", "Tier", "OFL", "ABC"],
        rows,
        wide=True,
        strong=[row for row, model in enumerate(models) if model.in_view],
    )
