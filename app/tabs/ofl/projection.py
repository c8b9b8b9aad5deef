"""The stock under no fishing and both rules, with perfect knowledge."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from app.charts import theme
from app.charts.theme import amounts_axis, band, figure, line, whole_years_axis
from app.review.findings.approaching import Approaching, approaching_of
from app.review.findings.loop import USUAL_OUTLOOK, outlook_settings
from app.review.page.fields import DisplayChoice, Value
from app.review.page.page import Page
from app.review.wording.projection import POLICY_NAMES, approaching_sentence, projection_sentence
from app.review.wording.status import share_of_bmsy
from app.ui.blocks import Block, Cell, Chart, Note, Number, Table
from app.ui.controls import Box, Control, Switch
from app.ui.names import RULE_NAMES
from app.ui.units import Units, percent
from nsrkc_core.errors import InputError
from nsrkc_core.harvest.rule import OFL_RULES, HarvestRule
from nsrkc_core.projection.outlook import HIGHEST_FIRST_ABC, LIMITS
from nsrkc_core.projection.perfect_knowledge import POLICIES, Policy, Projection, project

RULE_COLOURS = {"none": theme.GREY, "length_independent": theme.POSITIVE, "length_dependent": theme.NEGATIVE}
_QUANTILES = (0.05, 0.5, 0.95)
_AHEAD = "Projected year"  # its axis is no YearsAxis, which would offer to show recent years


class _FirstAbc(DisplayChoice):
    """Typed in the units on screen, and kept in million lb."""

    def control_on(self, page: Page) -> Control:
        return Box(f"ABC in {page.live.status.year} ({page.units.label})", hint="by rule")

    def read(self, page: Page) -> Value:
        return page.units.biomass(page.display.first_abc)

    def set(self, page: Page, value: Value) -> None:
        if isinstance(value, int | float):
            million_lb = value / page.units.biomass(1.0)
            if not 0 <= million_lb <= HIGHEST_FIRST_ABC:
                raise InputError(f"the ABC must be from 0 to {page.units.text(HIGHEST_FIRST_ABC, 0)}")
            value = million_lb
        super().set(page, value)


OUTLOOK_FIELDS = (
    DisplayChoice("projection_years", Box("Years")),
    _FirstAbc("first_abc", Box("First ABC")),
    DisplayChoice("recruitment_multiplier", Box("Recruitment ×")),
    DisplayChoice("cap_at_ghl", Switch("Cap at the state's GHL")),
)


def outlook_in_words(page: Page) -> str:
    display, rule = page.display, page.live.scenario.harvest
    independent = percent(rule.buffer("length_independent"))
    dependent = percent(rule.buffer("length_dependent"))
    clauses = [f"both buffers are {independent}"]
    if independent != dependent:
        clauses = [f"the buffers are {independent} (length-independent) and {dependent} (length-dependent)"]
    if display.first_abc is not None:
        clauses.append(f"the first ABC is {page.units.text(display.first_abc)}")
    if display.recruitment_multiplier != 1:
        clauses.append(f"recruitment is {display.recruitment_multiplier:g} times the past's")
    if display.cap_at_ghl:
        clauses.append("catch is capped at the state's GHL")
    return f"Here {', and '.join(clauses)}."


def with_outlook(page: Page, blocks: Iterable[Block]) -> Iterator[Block]:
    """The settings go in every caption, which a table or a picture takes with it when it is saved."""
    words = outlook_in_words(page)
    if not page.on_screen and outlook_settings(page) != {**USUAL_OUTLOOK, "years": page.display.projection_years}:
        yield Note(words, "concern")
    for block in blocks:
        yield replace(block, caption=f"{block.caption} {words}") if isinstance(block, Chart | Table) else block


def _fan(projection: Projection, quantity: str, policies: Sequence[Policy], units: Units) -> list[theme.Trace]:
    bands, lines = [], []
    for policy in policies:
        low, median, high = units.biomass(np.quantile(getattr(projection.rules[policy], quantity), _QUANTILES, axis=0))
        colour = RULE_COLOURS[policy]
        if policy == "none":
            bands += [line(projection.years, edge, "", theme.GREY, 1, "dot") for edge in (low, high)]
        else:
            bands.append(band(projection.years, low, high, colour))
        lines.append(
            line(projection.years, median, POLICY_NAMES[policy], colour, 3, theme.RULE_DASHES.get(policy, "dot"))
        )
    return [*bands, *lines]


def _biomass(projection: Projection, units: Units) -> Chart:
    ends = [projection.years[0], projection.years[-1]]
    levels = [
        line(ends, [units.biomass(projection.bmsy)] * 2, "B<sub>MSY</sub>", theme.INK, 1.5, "longdash"),
        line(ends, [units.biomass(projection.msst)] * 2, "MSST", theme.INK, 1.5, "dashdot"),
    ]
    traces = [*_fan(projection, "mmb", POLICIES, units), *levels]
    plot = figure(traces, whole_years_axis(_AHEAD), amounts_axis(f"MMB ({units.label})"), 300)
    return Chart(
        "projected-mmb",
        "Projected MMB",
        "Lines are medians, and bands are 90% intervals. Every rule has the same recruits.",
        plot,
    )


def _catch(projection: Projection, units: Units) -> Chart:
    plot = figure(
        _fan(projection, "retained", OFL_RULES, units),
        whole_years_axis(_AHEAD),
        amounts_axis(f"Retained ({units.label})"),
        300,
    )
    return Chart(
        "projected-catch",
        "Projected catch",
        "The catch is the retained part of the ABC. Bands are 90% intervals.",
        plot,
    )


def _outcomes(projection: Projection, rule: HarvestRule, units: Units) -> Table:
    rows: list[list[Cell]] = [
        [
            POLICY_NAMES[policy],
            None if policy == "none" else Number(rule.buffer(policy), ".1%"),
            units.cell(float(paths.retained.mean())),
            *(units.cell(float(np.median(paths.mmb[:, year])), 2) for year in (1, -1)),
            Number(float((paths.mmb[:, -1] < projection.bmsy).mean()), ".1%"),
            Number(float(projection.chance_overfished(policy)[-1]), ".1%"),
            Number(float((paths.mmb < projection.msst).any(axis=1).mean()), ".1%"),
        ]
        for policy, paths in projection.rules.items()
    ]
    last = projection.years[-1]
    replicates = len(projection.rules["none"].mmb)
    columns = [
        "Rule",
        "Buffer",
        "Mean catch",
        f"MMB {projection.years[1]}",
        f"MMB {last}",
        f"Under B_MSY in {last}",
        f"Overfished in {last}",
        "Ever overfished",
    ]
    caption = (
        f"Medians and chances over {replicates:,} replicates, in which the manager knows the stock exactly. {LIMITS}"
    )
    return Table("projection", f"What each rule leads to ({units.label})", caption, columns, rows, wide=True)


def _next_year_note(projection: Projection, abc: float, page: Page) -> Note:
    units = page.units
    paths = projection.rules["length_independent"]
    landed = float(np.median(paths.retained[:, 0]))
    low, median, high = np.quantile(paths.mmb[:, 1], _QUANTILES)
    text = (
        f"An ABC of {units.text(abc)} in {projection.years[0]} lands {units.text(landed)} and "
        f"leaves an MMB of {units.text(median, 2)} in {projection.years[1]} (90%: {units.cell(low, 2).text} to "
        f"{units.cell(high, 2).text}), {share_of_bmsy(median / projection.bmsy)} of B_MSY."
    )
    if page.display.cap_at_ghl:
        text += " The state's GHL caps that catch too."
    exceeded = [RULE_NAMES[rule].lower() for rule, ofl in page.live.status.ofl.items() if abc > ofl]
    if exceeded:
        text += f" That ABC is over the {' and the '.join(exceeded)} OFL."
    return Note(text, "concern" if exceeded or median < projection.msst else "")


def _approaching_notes(page: Page) -> list[Note]:
    by_rule = [approaching_of(page, page.live, ofl_rule) for ofl_rule in OFL_RULES]
    findings = [finding for finding in by_rule if isinstance(finding, Approaching)]
    if not findings:
        return [Note(approaching_sentence(by_rule[0]))] if by_rule[0] else []
    sentences = [*map(approaching_sentence, findings), "That is with the past's recruitment, whatever is set above."]
    is_concern = any(finding.is_approaching or finding.is_reversed for finding in findings)
    return [Note(" ".join(sentences), "concern" if is_concern else "")]


def _projection_blocks(page: Page) -> Iterator[Block]:
    rule, units = page.live.scenario.harvest, page.units
    projection = project(page.live.fit, rule, **outlook_settings(page))
    if page.display.first_abc is not None:
        yield _next_year_note(projection, page.display.first_abc, page)
    yield Note(projection_sentence(projection, units))
    if capped := sum(paths.capped for paths in projection.rules.values()):
        fished = sum(projection.rules[name].mmb.size for name in OFL_RULES)
        text = f"In {capped:,} of {fished:,} simulated years there were too few crab for the catch"
        yield Note(f"{text}, so a season took 90% of what it could keep.", "concern")
    yield from (_biomass(projection, units), _catch(projection, units))
    yield from _approaching_notes(page)
    yield _outcomes(projection, rule, units)


def projection_blocks(page: Page) -> Iterator[Block]:
    return with_outlook(page, _projection_blocks(page))
