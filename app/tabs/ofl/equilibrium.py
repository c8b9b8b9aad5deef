"""What F = M means for this stock: where it settles at each F."""

from collections.abc import Iterator

from app.charts import theme
from app.charts.theme import amounts_axis, figure, line, points
from app.review.page.page import Page
from app.tabs.ofl.projection import RULE_COLOURS
from app.ui.blocks import Block, Chart, Note
from app.ui.names import RULE_NAMES
from app.ui.units import Units
from nsrkc_core.projection.equilibrium import Equilibrium, equilibrium

_CAPTION = "The whole OFL is taken every year, at mean recruitment. Fewer crab never mean fewer recruits here."


def equilibrium_sentence(long_run: Equilibrium, bmsy: float) -> str:
    unfished = long_run.mmb[0]
    independent = long_run.rules["length_independent"].mmb / unfished
    dependent = long_run.rules["length_dependent"].mmb / unfished
    f35 = f"is {long_run.f35.rate:.2f}" if long_run.f35 else f"is over {long_run.rates[-1]:g}"
    return (
        f"In the long run, the length-independent F_OFL of {long_run.rules['length_independent'].rate:.2f} leaves "
        f"{independent:.0%} of the unfished MMB, and the length-dependent one {dependent:.0%}. B_MSY is "
        f"{bmsy / unfished:.0%} of the unfished MMB. The F that would leave 35%, which Tier 3 calls F35%, {f35}."
    )


def _curve(long_run: Equilibrium, quantity: str, label: str, units: Units, *behind: theme.Trace) -> dict[str, object]:
    marks = [(RULE_NAMES[rule], RULE_COLOURS[rule], point) for rule, point in long_run.rules.items()]
    if long_run.f35:
        marks.append(("F35%", theme.INK, long_run.f35))
    traces = [*behind, line(long_run.rates, units.biomass(getattr(long_run, quantity)), "", theme.GREY)]
    traces += [
        points([point.rate], [units.biomass(getattr(point, quantity))], name, colour, symbol, 13)
        for (name, colour, point), symbol in zip(marks, theme.SYMBOLS, strict=False)
    ]
    return figure(traces, amounts_axis("F (per year)"), amounts_axis(f"{label} ({units.label})"))


def equilibrium_blocks(page: Page) -> Iterator[Block]:
    if not page.live.fit.converged:
        return
    long_run = equilibrium(page.live.fit, page.live.scenario.harvest)
    bmsy = page.live.status.bmsy
    units = page.units
    yield Note(equilibrium_sentence(long_run, bmsy))
    target = line(long_run.rates[[0, -1]], [units.biomass(bmsy)] * 2, "B<sub>MSY</sub>", theme.INK, 1.5, "longdash")
    biomass = _curve(long_run, "mmb", "MMB", units, target)
    yield Chart("equilibrium-mmb", "Where MMB settles at each F", _CAPTION, biomass)
    caption = "The length-dependent rule has an F for each length, so it stands at the one F that leaves the same MMB."
    yield Chart(
        "equilibrium-yield", "Long-run catch at each F", caption, _curve(long_run, "retained", "Retained", units)
    )
