"""One row for each model: what differs, whether it can be trusted, and what it advises."""

from app.review.findings.caveats import gmacs_evidence
from app.review.findings.minima import could_replace_the_fit, other_minima_of
from app.review.findings.verdict import standard_retrospective, tested_residuals
from app.review.models.decided import rule_in_use
from app.review.naming.differences import model_changes
from app.review.page.page import Page
from app.review.page.results import AnyModel, OutputOnly, Result, outputs
from app.review.page.running import gave_way
from app.review.wording.cells import heading, marks_of
from app.tabs.compare.favoured import LITTLE_SKILL, Scores, scores_of
from app.ui.blocks import Cell, Number, Table, Text
from app.ui.names import RULE_NAMES
from nsrkc_core.changes.record import phrases
from nsrkc_core.diagnostics.retrospective import outside_guideline
from nsrkc_core.errors import InputError, with_and
from nsrkc_core.harvest.rule import MSST_SHARE

_ADVICE = ("OFL", "ABC", "Tier", "MMB/B_MSY")
_CHECKS = ("Plausible", "ΔAIC", "Rho", "CPUE error", "Residuals failing", "Lower minimum", "GMACS")
_NOT_COMPARABLE = "n/c"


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
    if evidence.of == "itself":
        return Text("agrees", "good")
    return "not run with new data" if evidence.of == "earlier data" else "not run with this change"


def _waiting(page: Page) -> str:
    return "not checked" if gave_way(page) else "checking…"


def _waiting_for_peels(page: Page) -> Text:
    """These columns are narrow, and the headline says that they are waiting."""
    return Text(_waiting(page), short="…")


def _lower_minimum(page: Page, result: Result) -> Cell:
    minima = other_minima_of(page, result)
    if minima is None:
        return _waiting(page)
    if could_replace_the_fit(minima.lower):
        return Text("found", "concern")
    if could_replace_the_fit(minima.near):
        return Text("one as good", "concern")
    return "none credible" if minima.lower else Text("none", "good")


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
        return _waiting_for_peels(page)
    is_concern = retrospective.failed or outside_guideline(retrospective.rho_by_peels)
    return Number(retrospective.mohns_rho, ".2f", "concern" if is_concern else "")


def _skill(page: Page, scores: Scores) -> Cell:
    if scores.is_waiting:
        return _waiting_for_peels(page)
    if scores.mase is None:
        return Number(None)
    mase = Number(scores.mase, ".2f", "concern" if scores.mase >= LITTLE_SKILL else "")
    return Text(f"{mase.text} {_NOT_COMPARABLE}", mase.tone) if scores.comparable_mase is None else mase


def _plausible(result: Result) -> Text:
    judged = result.plausibility
    if judged.grade == "plausible":
        return Text("yes", "good")
    if judged.is_implausible:
        return Text(f"no: {judged.few_words}", "bad")
    return Text(f"doubtful: {judged.few_words}", "concern")


def _checks(page: Page, model: AnyModel) -> list[Cell]:
    """A cell for each of _CHECKS."""
    if isinstance(model, OutputOnly):
        return [None, _NOT_COMPARABLE, None, None, None, None, Text("output only", "concern")]
    if not model.fit.converged:
        state = Text("held" if model.fit.held else "fit failed", "bad")
        return [state, _NOT_COMPARABLE, None, None, None, None, _gmacs(page, model)]
    # The checks run in the order in which they are asked for.
    lower = _lower_minimum(page, model)
    residuals = _residuals(page, model)
    scores = scores_of(page, model)
    aic: Cell = _NOT_COMPARABLE
    if scores.aic is not None:
        aic = Number(scores.aic - page.baseline.fit.aic, ".1f", "concern" if model.plausibility.failures else "")
    return [_plausible(model), aic, _rho(page, model), _skill(page, scores), residuals, lower, _gmacs(page, model)]


def _advice(page: Page, model: AnyModel, latest: int) -> list[Cell]:
    status = model.status
    rule = rule_in_use(page)
    ratio = Number(status.ratio, ".2f", "bad" if status.ratio and status.ratio < MSST_SHARE else "")
    tier = status.tier if status.year == latest else Text(f"{status.tier} in {status.year}", "concern")
    return [page.units.cell(status.ofl[rule]), page.units.cell(status.abc[rule]), tier, ratio]


def scorecard(page: Page) -> Table:
    """The advice comes before the checks, so that it stays in sight on a narrow screen."""
    models = page.listed
    latest = max(page.latest_year, *(model.status.year for model in models))
    rows: list[list[Cell]] = []
    for model in models:
        name = heading(model)._replace(mark=marks_of(page, model))
        rows.append([name, _what_differs(page, model), *_advice(page, model, latest), *_checks(page, model)])
    borrowed = [run.short_label for run in outputs(models) if run.run.buffer is None and run.run.ofl]
    caption = [
        "Lower AIC fits better, and rho should be near 0.",
        "With a CPUE error under 1, a model forecasts CPUE better than last year's value does.",
        f"{_NOT_COMPARABLE} is not comparable.",
    ]
    if borrowed:
        caption.append(f"The ABC of {with_and(borrowed)} has the baseline's buffer.")
    return Table(
        "scorecard",
        f"Which model to trust, and its {RULE_NAMES[rule_in_use(page)].lower()} OFL for {latest} ({page.units.label})",
        " ".join(caption),
        ["Model", "What differs", *_ADVICE, *_CHECKS],
        rows,
        wide=True,
        strong=[row for row, model in enumerate(models) if model.in_view],
    )
