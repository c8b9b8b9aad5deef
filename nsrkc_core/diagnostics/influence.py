"""What each index point and each data source does to the OFL."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple

from nsrkc_core.diagnostics.runs import Run, require_converged, searched
from nsrkc_core.estimation.fitting import refit
from nsrkc_core.estimation.result import Fit
from nsrkc_core.harvest.rule import OFL_RULES, HarvestRule, OflRule
from nsrkc_core.model.options import TERM_NAMES, WEIGHTED_TERMS, weight_setting
from nsrkc_core.progress import Progress, tracked_parts, with_first_part

Kind = Literal["point", "source"]


@dataclass(frozen=True)
class Omission:
    """`ofl_change` is in million lb: the OFL without these data, minus the fit's.

    `lowest_ofl_change` is the same with both fits at the lowest minimum found. `term` is set where a whole term of
    the likelihood was left out.
    """

    left_out: str
    kind: Kind
    run: Run
    ofl_change: dict[OflRule, float]
    lowest_ofl_change: dict[OflRule, float] = field(repr=False)
    term: str | None = field(default=None, repr=False)


class _Case(NamedTuple):
    label: str
    kind: Kind
    rows: list[tuple[str, str]]
    changes: dict[str, Any]
    term: str | None = None


def _cases(fit: Fit, whole_surveys: bool) -> Iterator[_Case]:
    model = fit.model

    def survey_rows(key: str) -> list[tuple[str, str]]:
        return model.data.survey_rows(key) if whole_surveys else [("trawl", key)]

    for index in model.indices:
        if index.term == "TSA" and model.weight(index):
            yield _Case(f"{index.key} trawl", "point", survey_rows(index.key), {})
        elif index.term == "CPUE" and model.weight(index):
            yield _Case(f"{index.key} CPUE", "point", [(index.table, index.key)], {})
    trawls = [index for index in model.indices if index.term == "TSA"]
    for series in dict.fromkeys(index.series for index in trawls if model.weight(index)):
        # From the table, so that a survey whose abundance is missing or already left out loses its lengths too.
        keys = [row["key"] for row in model.data.records("trawl") if row["survey"] == series]
        label = f"All {series} trawl {'surveys' if whole_surveys else 'abundance'}"
        yield _Case(label, "source", [row for key in keys for row in survey_rows(key)], {})
    for term in WEIGHTED_TERMS:
        if term != "REC" and fit.nll[term]:
            yield _Case(f"{TERM_NAMES[term]} ({term})", "source", [], {weight_setting(term): 0}, term)


def _ofl_change(base: Run, run: Run) -> dict[OflRule, float]:
    return {name: run.ofl[name] - base.ofl[name] for name in OFL_RULES}


def _ranked(omissions: Iterable[Omission]) -> list[Omission]:
    return sorted(omissions, key=lambda row: (not row.run.converged, -abs(row.ofl_change["length_independent"])))


def influence(
    fit: Fit,
    rule: HarvestRule | None = None,
    *,
    whole_surveys: bool = True,
    search: bool = False,
    progress: Progress | None = None,
) -> list[Omission]:
    """Ranked by the size of the change in the length-independent OFL, with refits that failed last.

    A trawl survey goes with its lengths unless `whole_surveys` is false. With `search`, the fit and each refit are
    searched for lower minima.
    """
    require_converged(fit)
    data = fit.model.data
    cases = list(_cases(fit, whole_surveys))
    base_progress, cases_progress = with_first_part(progress, len(cases)) if search else (None, progress)
    base = searched(fit, rule, search, base_progress).run
    omissions = []
    for case, case_progress in tracked_parts(cases, cases_progress):
        without = refit(fit, data.leaving_out([*data.left_out, *case.rows]), **case.changes)
        run = searched(without, rule, search, case_progress).run
        at_lowest = _ofl_change(base.at_lowest(), run.at_lowest())
        omissions.append(Omission(case.label, case.kind, run, _ofl_change(base, run), at_lowest, case.term))
    return _ranked(omissions)


def influence_at_lowest(omissions: Iterable[Omission]) -> list[Omission]:
    """A searched influence with the fit and every refit at the lowest minimum found, ranked again."""
    return _ranked(replace(row, run=row.run.at_lowest(), ofl_change=row.lowest_ofl_change) for row in omissions)
