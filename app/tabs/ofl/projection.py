"""The stock under no fishing and both rules, with perfect knowledge."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from app.charts import theme
from app.charts.theme import amounts_axis, band, figure, line, years_axis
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
_AHEAD = "Projected year"  # not "Year", which would offer to show recent years


class _FirstAbc(DisplayChoice):
    """Typed in the units on screen, and kept in million lb."""

    def control_on(self, page: Page) -> Control:
        return Box(f"ABC in {page.live.status.year} ({page.units.label})", hint="by rule")

    def read(self, page: Page) -> Value:
        return page.units.biomass(page.display.first_abc)

    def set(self, page: Page, value: Value) -> None:
        if isinstance(value, int | float) and not 0 <= (value := value / page.units.biomass(1.0)) <= HIGHEST_FIRST_ABC:
            raise InputError(f"the ABC must be from 0 to {page.units.text(HIGHEST_FIRST_ABC, 0)}")
        super().set(page, value)


OUTLOOK_FIELDS = (
    DisplayChoice("projection_years", Box("Years")),
    _FirstAbc("first_abc", Box("First ABC")),
    DisplayChoice("recruitment_multiplier", Box("Recruitment ×")),
    DisplayChoice("cap_at_ghl", Switch("Cap at the state's GHL")),
)


def outlook_in_words(page: Page) -> str:
    display, rule = page.display, page.live.scenario.harvest
    independent, dependent = (percent(rule.buffer(name)) for name in OFL_RULES)
    said = [f"both buffers are {independent}"]
    if independent != dependent:
        said = [f"the buffers are {independent} (length-independent) and {dependent} (length-dependent)"]
    if display.first_abc is not None:
        said.append(f"the first ABC is {page.units.text(display.first_abc)}")
    if display.recruitment_multiplier != 1:
        said.append(f"recruitment is {display.recruitment_multiplier:g} times the past's")
    if display.cap_at_ghl:
        said.append("catch is capped at the state's GHL")
    return f"Here {', and '.join(said)}."


def with_outlook(page: Page, blocks: Iterable[Block]) -> Iterator[Block]:
    """The settings go in every caption, which a table or a picture takes with it when it is saved."""
    words = outlook_in_words(page)
    if not page.on_screen and outlook_settings(page) != {**USUAL_OUTLOOK, "years": page.display.projection_years}:
        yield Note(words, "concern")
    for block in blocks:
        yield replace(block, caption=f"{block.caption} {words}") if isinstance(block, Chart | Table) else block


def _fan(found: Projection, quantity: str, policies: Sequence[Policy], units: Units) -> list[theme.Trace]:
    bands, lines = [], []
    for policy in policies:
        low, median, high = units.biomass(np.quantile(getattr(found.rules[policy], quantity), _QUANTILES, axis=0))
        colour = RULE_COLOURS[policy]
        bands += (
            [band(found.years, low, high, colour)]
            if policy != "none"
            else [line(found.years, own, "", theme.GREY, 1, "dot") for own in (low, high)]
        )
        lines.append(line(found.years, median, POLICY_NAMES[policy], colour, 3, theme.RULE_DASHES.get(policy, "dot")))
    return [*bands, *lines]


def _biomass(found: Projection, units: Units) -> Chart:
    ends = [found.years[0], found.years[-1]]
    levels = [
        line(ends, [units.biomass(found.bmsy)] * 2, "B<sub>MSY</sub>", theme.INK, 1.5, "longdash"),
        line(ends, [units.biomass(found.msst)] * 2, "MSST", theme.INK, 1.5, "dashdot"),
    ]
    traces = [*_fan(found, "mmb", POLICIES, units), *levels]
    plot = figure(traces, years_axis(_AHEAD), amounts_axis(f"MMB ({units.label})"), 300)
    return Chart(
        "projected-mmb",
        "Projected MMB",
        "Lines are medians, and bands are 90% intervals. Every rule has the same recruits.",
        plot,
    )


def _catch(found: Projection, units: Units) -> Chart:
    plot = figure(
        _fan(found, "retained", OFL_RULES, units), years_axis(_AHEAD), amounts_axis(f"Retained ({units.label})"), 300
    )
    return Chart(
        "projected-catch",
        "Projected catch",
        "The catch is the retained part of the ABC. Bands are 90% intervals.",
        plot,
    )


def _outcomes(found: Projection, rule: HarvestRule, units: Units) -> Table:
    rows: list[list[Cell]] = [
        [
            POLICY_NAMES[policy],
            None if policy == "none" else Number(rule.buffer(policy), ".1%"),
            units.cell(float(own.retained.mean())),
            *(units.cell(float(np.median(own.mmb[:, year])), 2) for year in (1, -1)),
            Number(float((own.mmb[:, -1] < found.bmsy).mean()), ".1%"),
            Number(float(found.chance_overfished(policy)[-1]), ".1%"),
            Number(float((own.mmb < found.msst).any(axis=1).mean()), ".1%"),
        ]
        for policy, own in found.rules.items()
    ]
    last, replicates = found.years[-1], len(found.rules["none"].mmb)
    columns = [
        "Rule",
        "Buffer",
        "Mean catch",
        f"MMB {found.years[1]}",
        f"MMB {last}",
        f"Under B_MSY in {last}",
        f"Overfished in {last}",
        "Ever overfished",
    ]
    caption = (
        f"Medians and chances over {replicates:,} replicates, in which the manager knows the stock exactly. {LIMITS}"
    )
    return Table("projection", f"What each rule leads to ({units.label})", caption, columns, rows, wide=True)


def _next_year_note(found: Projection, abc: float, page: Page) -> Note:
    own, units = found.rules["length_independent"], page.units
    low, median, high = np.quantile(own.mmb[:, 1], _QUANTILES)
    over = [RULE_NAMES[rule].lower() for rule, ofl in page.live.status.ofl.items() if abc > ofl]
    return Note(
        f"An ABC of {units.text(abc)} in {found.years[0]} lands {units.text(float(np.median(own.retained[:, 0])))} and "
        f"leaves an MMB of {units.text(median, 2)} in {found.years[1]} (90%: {units.cell(low, 2).text} to "
        f"{units.cell(high, 2).text}), {share_of_bmsy(median / found.bmsy)} of B_MSY."
        + " The state's GHL caps that catch too." * page.display.cap_at_ghl
        + (f" That ABC is over the {' and the '.join(over)} OFL." if over else ""),
        "concern" if over or median < found.msst else "",
    )


def _projection_blocks(page: Page) -> Iterator[Block]:
    rule, units = page.live.scenario.harvest, page.units
    found = project(page.live.fit, rule, **outlook_settings(page))
    if page.display.first_abc is not None:
        yield _next_year_note(found, page.display.first_abc, page)
    yield Note(projection_sentence(found, units))
    if capped := sum(own.capped for own in found.rules.values()):
        fished = sum(found.rules[name].mmb.size for name in OFL_RULES)
        text = f"In {capped:,} of {fished:,} simulated years there were too few crab for the catch"
        yield Note(f"{text}, so a season took 90% of what it could keep.", "concern")
    yield from (_biomass(found, units), _catch(found, units))
    if approaching := approaching_sentence(page.live.fit, rule, "length_independent"):
        yield Note(f"{approaching} That is with the past's recruitment, whatever is set above.")
    yield _outcomes(found, rule, units)


def projection_blocks(page: Page) -> Iterator[Block]:
    return with_outlook(page, _projection_blocks(page))
