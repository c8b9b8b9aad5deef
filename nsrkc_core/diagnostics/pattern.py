"""What a retrospective pattern would cost, and which data it comes from."""

from typing import NamedTuple

from nsrkc_core.diagnostics.retrospective import most_peels, rho_alone
from nsrkc_core.diagnostics.runs import require_count
from nsrkc_core.estimation.fitting import refit
from nsrkc_core.estimation.result import Fit
from nsrkc_core.harvest.assessment import Assessment, assess_stock
from nsrkc_core.harvest.rule import OFL_RULES, HarvestRule, OflRule, rule_for
from nsrkc_core.model.options import weight_setting
from nsrkc_core.progress import Progress, tracked_parts

LIGHTER = 0.1


class Adjusted(NamedTuple):
    """`buffer` covers the pattern: it is 1 less the adjusted OFL over the unadjusted one, and never negative."""

    mmb: float
    ofl: dict[OflRule, float]
    buffer: dict[OflRule, float | None]


def adjusted_for(status: Assessment, rho: float) -> Adjusted:
    """The projected numbers are divided by 1 + rho, and the rule is applied again."""
    february = status.stock.february.copy()
    february[-1] /= 1 + rho
    own = assess_stock(status.stock._replace(february=february), status.rule)
    buffer = {name: max(1 - own.ofl[name] / status.ofl[name], 0) if status.ofl[name] else None for name in OFL_RULES}
    return Adjusted(own.mmb, own.ofl, buffer)


def rho_by_source(
    fit: Fit, rule: HarvestRule | None = None, *, peels: int = 10, progress: Progress | None = None
) -> dict[str, float | None]:
    """By likelihood term, Mohn's rho with that source at a tenth of its weight. None where that does not converge."""
    require_count("peels", peels, 1, most_peels(fit, rule_for(fit, rule)))
    model, found = fit.model, dict[str, float | None]()
    terms = [row.term for row in model.indices if model.weight(row)]
    terms += [row.term for row in model.compositions if model.weight(row)]
    terms += ["TAG"] * any(map(model.weight, model.tags))
    for term, within in tracked_parts(list(dict.fromkeys(terms)), progress):
        lighter = refit(fit, None, **{weight_setting(term): LIGHTER * model.options.weight(term)})
        found[term] = rho_alone(lighter, rule, peels, within) if lighter.converged else None
    return found
