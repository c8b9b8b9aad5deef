"""What each index point and each data source does to the OFL."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Literal

from nsrkc_core.diagnostics.runs import Run, require_converged, summarise
from nsrkc_core.estimation.fitting import refit
from nsrkc_core.estimation.result import Fit
from nsrkc_core.harvest.rule import OFL_RULES, HarvestRule, OflRule
from nsrkc_core.model.options import TERM_NAMES, WEIGHTED_TERMS, weight_setting
from nsrkc_core.progress import Progress, tracked

Kind = Literal["point", "source"]


@dataclass(frozen=True)
class Omission:
    """`ofl_change` is in million lb: the OFL without these data, minus the fit's."""

    left_out: str
    kind: Kind
    run: Run
    ofl_change: dict[OflRule, float]


def _omissions(fit: Fit) -> Iterator[tuple[str, Kind, list[tuple[str, str]], dict[str, Any]]]:
    model = fit.model
    points = [index for index in model.indices if index.term in ("TSA", "CPUE") and model.weight(index)]
    for index in points:
        yield f"{index.key} {'trawl' if index.term == 'TSA' else 'CPUE'}", "point", [(index.table, index.key)], {}
    for survey in dict.fromkeys(index.series for index in points if index.term == "TSA"):
        rows = [(index.table, index.key) for index in points if index.term == "TSA" and index.series == survey]
        yield f"All {survey} trawl abundance", "source", rows, {}
    for term in WEIGHTED_TERMS:
        if term != "REC" and fit.nll[term]:
            yield f"{TERM_NAMES[term]} ({term})", "source", [], {weight_setting(term): 0}


def influence(fit: Fit, rule: HarvestRule | None = None, *, progress: Progress | None = None) -> list[Omission]:
    """Ranked by the size of the change in the length-independent OFL, with refits that failed last."""
    require_converged(fit)
    data, base = fit.model.data, summarise(fit, rule)
    results = []
    for label, kind, rows, changes in tracked(list(_omissions(fit)), progress):
        run = summarise(refit(fit, data.leaving_out([*data.left_out, *rows]), **changes), rule)
        results.append(Omission(label, kind, run, {name: run.ofl[name] - base.ofl[name] for name in OFL_RULES}))
    return sorted(results, key=lambda row: (not row.run.converged, -abs(row.ofl_change["length_independent"])))
