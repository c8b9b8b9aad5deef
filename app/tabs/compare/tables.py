"""Models side by side."""

from collections.abc import Callable, Mapping, Sequence

from app.review.findings.comparable import data_basis, incomparable
from app.review.models.listing import Remove
from app.review.page.results import AnyModel, OutputOnly, Result, colour_of
from app.review.wording.cells import heading, parameter_state, terms_in_use
from app.state.view import MAX_MODELS, View
from app.tabs.compare.actions import MakeBaseline, ToggleHidden
from app.ui.blocks import Button, Cell, Number, Table, Text, Tick
from app.ui.names import RULE_NAMES, term_name
from app.ui.units import Units
from nsrkc_core.diagnostics.minima import Minimum
from nsrkc_core.harvest.rule import OflRule
from nsrkc_core.model.options import TERM_NAMES
from nsrkc_core.published import published_rows

MOST_MODELS_WITH_CHANGE_COLUMNS = 6  # beyond this the changes go under the values. A run's long name counts twice
_KIN_LETTERS = 16  # parameters whose names start alike for this long stay in the model's order


def _change(cell: Cell, base: Cell) -> Cell:
    if not (isinstance(cell, Number) and isinstance(base, Number)) or cell.value is None or base.value is None:
        return None
    change = Number(cell.value - base.value, f"+{cell.spec}")
    return change._replace(spec=cell.spec) if change.shows_zero else change


class _Rows:
    """A value for every model, and for each but the baseline its difference from the baseline."""

    def __init__(self, results: Sequence[Result], runs: Sequence[OutputOnly]) -> None:
        self.results = results
        self.runs = runs
        self.apart = {"comparable": incomparable(results), "same data": incomparable(results, data_basis)}
        self.stacked = len(results) + 2 * len(runs) > MOST_MODELS_WITH_CHANGE_COLUMNS
        self.rows: list[list[Cell]] = []
        self.strong: list[int] = []

    def add(
        self,
        name: str,
        cell: Callable[[Result], Cell],
        run_cell: Callable[[OutputOnly], Cell] | None = None,
        *,
        difference: str = "",
        strong: bool = False,
    ) -> None:
        """`difference` says when there is one: "always", if "comparable", for the "same data" or "same year"."""
        base, *others = [cell(result) for result in self.results]
        changes: list[Cell] = []
        for result, other in zip(self.results[1:], others, strict=True):
            other_year = difference == "same year" and result.status.year != self.results[0].status.year
            if other_year or result in self.apart.get(difference, ()):
                changes.append(Text("n/c", "concern") if strong else None)
            else:
                changes.append(_change(other, base) if difference else None)
        of_runs = [run_cell(output) if run_cell else None for output in self.runs]
        if strong:
            self.strong.append(len(self.rows))
        if not self.stacked:
            row = [name, base]
            for other, change in zip(others, changes, strict=True):
                row += [other, change]
            self.rows.append([*row, *of_runs])
            return
        self.rows.append([name, base, *others, *of_runs])
        if any(changes):
            self.rows.append(["\u2003Δ", None, *changes, *[None] * len(of_runs)])


def _management_rows(rows: _Rows, units: Units) -> None:
    def limit(kind: str, rule: str) -> Callable[[AnyModel], Cell]:
        return lambda result: units.cell(getattr(result.status, kind)[rule])

    def buffer(rule: OflRule) -> Callable[[Result], Cell]:
        return lambda result: Number(result.status.rule.buffer(rule), ".1%")

    rows.add("Last year of data", lambda result: result.fit.model.years[-1], lambda run: run.run.last_year)
    rows.add(
        f"B_MSY ({units.label})",
        lambda result: units.cell(result.status.bmsy, 2),
        lambda run: units.cell(run.status.bmsy, 2),
        difference="same year",
    )
    rows.add(
        f"Projected MMB ({units.label})",
        lambda result: units.cell(result.status.mmb, 2),
        lambda run: units.cell(run.status.mmb, 2),
        difference="same year",
    )
    rows.add("Tier", lambda result: result.status.tier, lambda run: run.status.tier)
    for rule, name in RULE_NAMES.items():
        rows.add(
            f"OFL, {name.lower()} ({units.label})",
            limit("ofl", rule),
            limit("ofl", rule),
            difference="same year",
            strong=True,
        )
        rows.add(f"ABC, {name.lower()} ({units.label})", limit("abc", rule), limit("abc", rule), difference="same year")
        rows.add("\u2003Its buffer", buffer(rule))


def _lower_minimum(lower_minima: Sequence[Minimum] | None, result: Result) -> Cell:
    if lower_minima:
        return Number(lower_minima[0].nll, ",.2f", "concern")
    if result.fit.held:
        return None
    return "not checked" if lower_minima is None else "none"


def _fit_rows(rows: _Rows, minima: Mapping[Result, Sequence[Minimum] | None]) -> None:
    def likelihood(term: str) -> Callable[[Result], Cell]:
        return lambda result: Number(result.fit.nll[term], ",.2f")

    def rmse(term: str) -> Callable[[AnyModel], Cell]:
        return lambda model: Number(model.index(term).rmse)

    rows.add("Total −log likelihood", likelihood("total"), difference="comparable", strong=True)
    rows.add("−log likelihood of a lower minimum", lambda result: _lower_minimum(minima[result], result))
    rows.add("Parameters estimated", lambda result: Number(result.fit.parameter_count, "d"), difference="always")
    rows.add("AIC", lambda result: Number(result.fit.aic, ",.1f"), difference="comparable", strong=True)
    for term in terms_in_use(rows.results):
        rows.add(
            term_name(term),
            likelihood(term),
            difference="comparable" if term in ("REC", "INIT", "PRIOR") else "same data",
        )
    rows.add(
        "Maximum gradient", lambda result: Number(result.fit.max_gradient, ".0e", "" if result.fit.converged else "bad")
    )
    rows.add("Typical log residual of trawl abundance", rmse("TSA"), rmse("TSA"))
    rows.add("Typical log residual of CPUE", rmse("CPUE"), rmse("CPUE"))


def comparison(
    results: Sequence[Result],
    runs: Sequence[OutputOnly],
    minima: Mapping[Result, Sequence[Minimum] | None],
    units: Units,
) -> Table:
    """The first result is the baseline."""
    rows = _Rows(results, runs)
    _management_rows(rows, units)
    _fit_rows(rows, minima)
    columns: list[str | Text] = ["", heading(results[0])]
    for result in results[1:]:
        columns.append(heading(result))
        if not rows.stacked:
            columns.append("Δ")
    columns += [Text(output.name, colour=output.colour) for output in runs]
    caption = (
        "Δ is the change from the baseline, which is the first column. n/c means that the two cannot be compared. "
        "Lower −log likelihood and AIC are better."
    )
    return Table("comparison", "The comparison in full", caption, columns, rows.rows, wide=True, strong=rows.strong)


def published_likelihoods(units: Units) -> Table:
    printed = published_rows("likelihoods")
    columns = [
        "",
        *(f"Published {row['model']}, data to {row['last_data_year']:.0f} ({row['meeting']})" for row in printed),
    ]
    rows: list[list[Cell]] = [["Total −log likelihood", *(Number(row["total"], "g") for row in printed)]]
    rows += [
        [f"{term_name(term)} ({term})", *(Number(row[term], "g") for row in printed)]
        for term in TERM_NAMES
        if term in printed[0]
    ]
    rows += [
        [f"{name} ({units.label})", *(units.cell(row[key], 2) for row in printed)]
        for name, key in (("B_MSY", "bmsy_million_lb"), ("Projected MMB", "mmb_million_lb"))
    ]
    caption = (
        "As printed, each on its own data and with the assessment's codes. Errata: the 2021 table swaps the "
        "recruitment deviations and the winter retained lengths (corrected here), and no printed series gives its CPUE "
        "term, so its totals cannot be compared with ours."
    )
    return Table("published-likelihoods", "Published likelihoods", caption, columns, rows, wide=True, strong=[0])


def model_list(view: View, descriptions: Sequence[str]) -> Table:
    rows: list[list[Cell]] = []
    for entry, description in zip(view.entries, descriptions, strict=True):
        choose = Button("Make baseline", MakeBaseline(slot=entry.slot))
        baseline = Text("Baseline", "good") if entry.slot == view.baseline else choose
        rows.append(
            [
                Tick(f"Choose {entry.name}", entry.slot),
                entry.slot + 1,
                Text(entry.name, colour=colour_of(entry.slot)),
                description,
                baseline if entry.scenario else None,
                Button("Show", ToggleHidden(slot=entry.slot), primary=True)
                if entry.hidden
                else Button("Hide", ToggleHidden(slot=entry.slot)),
                Button("Remove", Remove(slot=entry.slot)),
            ]
        )
    caption = (
        f"It holds up to {MAX_MODELS}. A hidden model is left out of figures and tables, unless it is the baseline."
    )
    return Table("models", "The list of models", caption, ["", "#", "Name", "What it is", "", "", ""], rows, wide=True)


def _listing_order(name: str) -> tuple[bool, str]:
    """By a parameter's key, so that a log stays with its kin. The recruitment deviations come last."""
    return name.startswith("recruitment_deviation"), name.removeprefix("log_")[:_KIN_LETTERS]


def estimates(results: Sequence[Result]) -> Table:
    labels = {
        parameter.name: parameter.label
        for result in results
        for parameter in result.fit.model.parameters
        if parameter.name in result.fit.estimates
    }

    def cells(result: Result, name: str) -> list[Cell]:
        if name not in result.fit.estimates:
            return [None, None]
        error = result.fit.standard_errors.get(name)
        return [Number(result.fit.estimates[name]), Number(error) if error else parameter_state(result, name)]

    rows: list[list[Cell]] = []
    for name in sorted(labels, key=_listing_order):
        row: list[Cell] = [labels[name]]
        for result in results:
            row += cells(result, name)
        rows.append(row)
    columns: list[str | Text] = ["Parameter"]
    for result in results:
        columns += [heading(result), "SE"]
    return Table(
        "estimates",
        "Estimates with standard errors",
        "An empty pair is a parameter that the model does not have.",
        columns,
        rows,
        wide=True,
    )
