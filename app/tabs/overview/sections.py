"""The stock at a glance, the review checklist and the estimates."""

from collections.abc import Iterator
from dataclasses import replace

from app.charts.history import historical_retrospective
from app.charts.recruitment import recruitment
from app.review.findings.overfishing import overfishing
from app.review.findings.verdict import verdict
from app.review.models.decided import decided_result
from app.review.models.folders import UseFolderData, why_not_refitted
from app.review.models.past_year import PAST_YEAR_FIELDS, past_year_form
from app.review.models.remedies import remedies
from app.review.page.actions import Action, GoTo
from app.review.page.page import Page
from app.review.wording.findings import remarks
from app.review.wording.status import choice_ahead, decision_statement, overfished, overfishing_statement, share_of_bmsy
from app.state.view import EMBEDDED
from app.tabs.base import Section, Tab
from app.tabs.overview import by_year, figures, tables
from app.ui.blocks import Block, Button, Note, Statement, Summary
from app.ui.units import percent
from nsrkc_core.dataset.embedded import embedded_dataset
from nsrkc_core.harvest.rule import MSST_SHARE


class TogglePastYear(Action):
    name = "toggle_past_year"

    def apply(self, page: Page) -> None:
        page.change_display(past_year_form=not page.display.past_year_form)


def _overfishing(page: Page) -> Statement:
    finding = overfishing(page, page.live, page.units)
    button = None
    if page.display.past_year_form:
        button = Button("Close", TogglePastYear())
    elif finding.occurred is None:
        button = Button("Enter", TogglePastYear())
    return overfishing_statement(finding)._replace(button=button)


def _decision(page: Page) -> Statement:
    if not page.view.decision.is_made:
        return choice_ahead(page.live, page.units)
    return decision_statement(page, decided_result(page))._replace(button=Button("Open", GoTo(tab="decision")))


def stock_blocks(page: Page) -> Iterator[Block]:
    live, units = page.live, page.units
    yield Summary([overfished(live, units), _overfishing(page), _decision(page)])
    if page.on_screen and page.display.past_year_form:
        yield past_year_form(page)
    if page.on_screen and live.scenario.origin == EMBEDDED and page.data.last_year == embedded_dataset().last_year:
        text = f"These are the data that come with the dashboard, and they end in {page.data.last_year}."
        yield Note(text, buttons=[Button("Load newer data or models", GoTo(tab="data", section="files"))])
    yield figures.mature_biomass(live, page.faint_baseline, units)
    if page.history:
        yield historical_retrospective(page.history, live, units)
    yield figures.abundance(live, page.faint_baseline)
    yield figures.catch_and_harvest_rate(live, units)
    yield replace(recruitment([live], faint=page.faint_baseline), wide=True)


def _output_blocks(page: Page) -> Iterator[Block]:
    run = page.output_in_view
    assert run is not None
    status, units = run.status, page.units
    ofl = status.ofl["length_independent"]
    abc = status.abc["length_independent"]
    statements = [Statement("Status unknown", f"{run.run.description}.", "concern")]
    if status.ratio and status.mmb and ofl is not None:
        amount = f"{units.text(status.mmb, 2)}: {share_of_bmsy(status.ratio)} of B_MSY"
        stock = f"By GMACS's output, MMB in {status.year} is {amount}."
        advice = (
            f"GMACS found {units.text(ofl)}. A buffer of {percent(run.buffer)} gives an ABC of {units.cell(abc).text}."
        )
        if status.ratio < MSST_SHARE:
            standing = Statement("Overfished", stock, "bad")
        else:
            standing = Statement("Not overfished", stock, "good")
        statements = [standing, Statement(f"Its OFL for {status.year}", advice)]
    yield Summary(statements)
    yield figures.printed_biomass(run, page.baseline, units)
    yield replace(recruitment([], [run], page.baseline), wide=True)


def checklist_blocks(page: Page) -> Iterator[Block]:
    findings = verdict(page, page.live)
    yield tables.checklist(findings, list(remarks(page.live)))
    if page.on_screen:
        for concern in findings.concerns:
            if buttons := remedies(page, concern.check):
                yield Note(f"What the Team can do about “{concern.check}”:", buttons=buttons)
    yield tables.plausibility(page.live)


def _why_output_only(page: Page) -> Iterator[Block]:
    run = page.output_in_view
    assert run is not None
    text = f"{run.name} cannot be refitted, so none of the checks can be run on it."
    if run.folder is None:
        yield Note(f"{text} Only its output is here.", "concern")
    else:
        button = Button("Use its data with our models", UseFolderData(data=run.folder))
        yield Note(
            f"{text} Its files hold what this product does not follow:",
            "concern",
            why_not_refitted(page, run.folder),
            [button],
        )


def estimate_blocks(page: Page) -> Iterator[Block]:
    yield tables.likelihood(page.live)
    yield tables.derived(page.live, page.units)
    yield tables.parameters(page.live)
    if page.live.fit.standard_errors:
        yield figures.correlations(page.live)
    yield by_year.abundance_table(page.live, page.units)
    yield by_year.catch_table(page.live, page.units)
    yield by_year.legal_biomass(page.live, page.units)
    yield figures.recruits_against_biomass(page.live, page.units)


TAB = Tab(
    "overview",
    "Overview",
    (
        Section("stock", "Status", stock_blocks, form_fields=PAST_YEAR_FIELDS, from_output=_output_blocks),
        Section("checklist", "Review checklist", checklist_blocks, from_output=_why_output_only),
        Section("estimates", "Likelihood and estimates", estimate_blocks),
    ),
    (TogglePastYear,),
)
