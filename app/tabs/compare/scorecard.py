"""One row for each model: what differs, whether it can be trusted, and what it advises."""

from collections.abc import Iterator, Sequence
from functools import lru_cache

from app.review.findings.caveats import gmacs_evidence
from app.review.findings.comparable import incomparable
from app.review.findings.minima import other_minima_of
from app.review.findings.verdict import is_implausible, standard_retrospective, tested_residuals
from app.review.models.decided import decided_result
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
from nsrkc_core.harvest.comparison import ofl_factors
from nsrkc_core.harvest.rule import MSST_SHARE, OflRule

_WORTH_NAMING = 0.01  # of the OFL
_CLOSE_AIC = 2
_CHECKS = ("GMACS", "Plausible", "Lower minimum", "Rho", "Residuals failing")


def _rule(page: Page) -> OflRule:
    return page.view.decision.rule if page.view.decision.chosen else page.display.ofl_rule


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
    found = evidence.found
    if not found.is_the_run:
        printed = (detail := result.fit.model.data.gmacs) and detail.printed
        words = "other minimum" if found.faithful else "stale output" if printed and printed.mismatch else "differs"
        return Text(found.verdict, "concern", short=words)
    words = {"itself": "agrees", "earlier data": "agreed before", "parent": "parent agrees"}[evidence.of]
    return Text(words, "good" if evidence.of == "itself" else "")


def _checks(page: Page, result: Result) -> list[Cell]:
    if not result.fit.converged:
        return [_gmacs(page, result), Text("held" if result.fit.held else "fit failed", "bad"), None, None, None]
    waiting = "not checked" if gave_way(page) else "checking…"
    minima, tests = other_minima_of(page, result), tested_residuals(page, result)
    lower: Cell = waiting if minima is None else Text("none", "good")
    if minima and minima.lower:
        lower = Text("implausible") if all(own.implausible for own in minima.lower) else Text("plausible", "concern")
    if minima and any(not own.implausible for own in minima.near) and all(own.implausible for own in minima.lower):
        lower = Text("one as good", "concern")
    try:
        found = standard_retrospective(page, result)
        is_pattern = found and (found.failed or outside_guideline(found.rho_by_peels))
        rho: Cell = Number(found.mohns_rho, ".2f", "concern" if is_pattern else "") if found else waiting
    except InputError:
        rho = Text("too short", "concern")
    failing = sum(not test.passes for test in tests or ())
    residuals = Text(f"{failing} of {len(tests)}", "concern") if tests and failing else Text("none", "good")
    plausible = Text("no: retention", "bad") if is_implausible(result) else Text("yes", "good")
    return [_gmacs(page, result), plausible, lower, rho, waiting if tests is None else residuals]


def _advice(page: Page, model: AnyModel, latest: int) -> list[Cell]:
    """The decided model has the decided buffer."""
    status, rule, decided = model.status, _rule(page), decided_result(page)
    if decided and isinstance(model, Result) and model.scenario.without_buffers() == decided.scenario.without_buffers():
        status = decided.status
    ratio = Number(status.ratio, ".2f", "bad" if status.ratio and status.ratio < MSST_SHARE else "")
    tier = status.tier if status.year == latest else Text(f"{status.tier} in {status.year}", "concern")
    return [ratio, tier, page.units.cell(status.ofl[rule]), page.units.cell(status.abc[rule])]


def _by_aic(comparable: Sequence[Result]) -> str:
    """Never the lowest AIC alone, where that model is implausible."""
    ranked = sorted(comparable, key=lambda own: own.fit.aic)
    if len(ranked) < 2:
        return ""
    plausible = [own for own in ranked if not is_implausible(own)]
    close = [own.short_label for own in plausible if own.fit.aic - plausible[0].fit.aic < _CLOSE_AIC]
    best = f"{with_and(close)} {'have about the same, lowest' if close[1:] else 'has the lowest'} AIC."
    if plausible[:1] == ranked[:1]:
        return f"Of the models that can be compared, {best}"
    warning = f"{ranked[0].short_label} has the lowest AIC, but its retention is implausible."
    return f"{warning} Of the plausible models that can be compared, {best}" if plausible[1:] else warning


def scorecard(page: Page) -> Table:
    base, models, rows = page.baseline, page.listed, list[list[Cell]]()
    apart, latest = incomparable(page.compared), max(page.latest_year, *(own.status.year for own in models))
    for model in models:
        aic: Cell = "n/c"
        if isinstance(model, Result) and model not in apart and model.fit.converged:
            aic = Number(model.fit.aic - base.fit.aic, ".1f", "concern" if is_implausible(model) else "")
        checks = _checks(page, model) if isinstance(model, Result) else [Text("output only", "concern"), *[None] * 4]
        name = heading(model)._replace(mark=marks_of(page, model))
        rows.append([name, _what_differs(page, model), *checks, aic, *_advice(page, model, latest)])
    borrowed = [run.short_label for run in outputs(models) if run.run.buffer is None and run.run.ofl]
    caption = [
        _by_aic([own for own in page.compared if own not in apart and own.fit.converged]),
        "n/c is not comparable with the baseline." * bool(apart or outputs(models)),
        f"The ABC of {with_and(borrowed)} has the baseline's buffer." * bool(borrowed),
    ]
    return Table(
        "scorecard",
        f"Which model to trust, and its {RULE_NAMES[_rule(page)].lower()} OFL for {latest} ({page.units.label})",
        " ".join(filter(None, caption)),
        ["Model", "What differs", *_CHECKS, "ΔAIC", "MMB/B_MSY", "Tier", "OFL", "ABC"],
        rows,
        wide=True,
        strong=[at for at, model in enumerate(models) if model.in_view],
    )


def _causes(base: Result, other: Result, rule: OflRule) -> Iterator[tuple[float, str]]:
    if (factors := ofl_factors(base.status, other.status, rule)) is None:
        return
    was, now = base.status, other.status
    higher = {True: "higher", False: "lower"}
    tier = (
        f"Tier {now.tier}"
        if now.tier != was.tier
        else f"a stock {'nearer' if factors.tier > 1 else 'further below'} B_MSY"
    )
    yield factors.fishing, f"a {higher[factors.fishing > 1]} F"
    yield factors.biomass, f"{higher[factors.biomass > 1]} MMB"
    yield factors.tier, tier
    yield factors.rest, f"a {'larger' if factors.rest > 1 else 'smaller'} share of the MMB that the pots can take"


@lru_cache(maxsize=64)
def why_the_ofl_differs(base: Result, other: AnyModel, rule: OflRule) -> str:
    was, now = base.status.ofl[rule], other.status.ofl[rule]
    if other.status.year != base.status.year:
        return f"Its OFL is for {other.status.year}, and the baseline's for {base.status.year}."
    if now is None:
        return "Its output has no OFL by this rule."
    if not (was and now):
        return "Both fisheries are closed." if was == now else f"{'The baseline' if now else 'It'} closes the fishery."
    change = now / was - 1
    size = f"Its OFL is {abs(change):.0%} {'higher' if change > 0 else 'lower'}"
    size = size if abs(change) >= _WORTH_NAMING else "Its OFL is within 1% of the baseline's"
    if isinstance(other, OutputOnly):
        mmb = Number((other.status.mmb or 0) / base.status.mmb - 1, "+.0%").text
        return f"{size}, with an MMB that differs by {mmb}, in Tier {other.status.tier}. Its output tells no more."
    causes = sorted(_causes(base, other, rule), key=lambda cause: -abs(cause[0] - 1))
    named = [
        (own > 1, f"{words} ({Number(own - 1, '+.0%').text})") for own, words in causes if abs(own - 1) >= _WORTH_NAMING
    ]
    along, against = (with_and(words for up, words in named if up == way) for way in (change > 0, change <= 0))
    offset = "partly offset" if abs(change) >= _WORTH_NAMING else "offset"
    return size + f", because of {along}" * bool(along) + f", {offset} by {against}" * bool(along and against) + "."


def ofl_differences(page: Page) -> Table:
    base = page.baseline
    others = (
        own
        for own in page.listed
        if own.identity != base.identity and (isinstance(own, OutputOnly) or own.fit.converged)
    )
    rows: list[list[Cell]] = [[heading(own), why_the_ofl_differs(base, own, _rule(page))] for own in others]
    caption = "The effects multiply. “What differs, and why” refits one difference at a time."
    return Table(
        "ofl-differences",
        f"Why each OFL differs from that of {base.short_label}",
        caption,
        ["Model", "Reason"],
        rows,
        True,
    )
