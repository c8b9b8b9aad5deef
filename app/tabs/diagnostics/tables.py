"""Every refit of a diagnostic, the ones that failed included."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from app.review.page.results import Result
from app.review.wording.cells import heading
from app.review.wording.uncertainty import HESSIAN, interval_sentence
from app.ui.blocks import Cell, Number, Table, Text, Tone
from app.ui.names import QUANTITY_NAMES, omission_name, series_name
from app.ui.units import Units
from nsrkc_core.diagnostics.influence import Omission
from nsrkc_core.diagnostics.jitter import Jitter
from nsrkc_core.diagnostics.posterior import R_HAT_LIMIT, Posterior
from nsrkc_core.diagnostics.profile import Profile
from nsrkc_core.diagnostics.retrospective import GUIDELINE_IN_WORDS, Retrospective, within_guideline
from nsrkc_core.diagnostics.runs import Run
from nsrkc_core.harvest.rule import MSST_SHARE, OFL_RULES
from nsrkc_core.harvest.uncertainty import lognormal_quantiles
from nsrkc_core.model.model import Model
from nsrkc_core.units import Floats

_RUN_COLUMNS = ("−log L", "B_MSY", "MMB", "OFL indep.", "OFL dep.", "Tier", "Lower minimum")
_USUAL_PEELS = (5, 7)
_MOST_SEEDS = 3
_QUANTILES = (0.025, 0.25, 0.5, 0.75, 0.975)


def _lower_minimum(run: Run, units: Units) -> Cell:
    if run.lower:
        ofl = units.by_rule(run.lower.ofl)
        return Text(f"▼ −log L {run.lower.nll['total']:.2f}, OFLs {ofl}: {run.lower.differs}", "concern")
    return Text(f"▼ Used here: {run.differs}", "concern") if run.differs else None


def _run_cells(run: Run, units: Units) -> list[Cell]:
    if not run.converged:
        return [*[None] * 5, Text(f"Did not converge. {run.cause}", "bad"), _lower_minimum(run, units)]
    amounts = (run.bmsy, run.mmb, *(run.ofl[rule] for rule in OFL_RULES))
    return [Number(run.nll["total"], ",.2f"), *map(units.cell, amounts), run.tier, _lower_minimum(run, units)]


def peels(retrospective: Retrospective, units: Units) -> Table:
    rows: list[list[Cell]] = [
        [peel.last_year, Number(retrospective.errors.get(peel.last_year), "+.3f"), *_run_cells(peel.run, units)]
        for peel in retrospective.peels
    ]
    caption = "The error is (peel − full) / full for MMB in the year after the peel's data. Mohn's rho is their mean."
    return Table(
        "peels", f"Peels ({units.label})", caption, ["Data to", "Error in MMB", *_RUN_COLUMNS], rows, wide=True
    )


def rho_by_model(models: Sequence[tuple[Result, Retrospective]]) -> Table:
    def rho(value: float | None) -> Number:
        return Number(value, ".3f", "" if value is None or within_guideline(value) else "concern")

    _, of_live = models[0]
    most = len(of_live.peels)
    counts = [*(count for count in _USUAL_PEELS if count < most), most]
    rows: list[list[Cell]] = [
        [
            heading(result),
            *(rho(retrospective.rho_by_peels.get(count)) for count in counts),
            f"{retrospective.overestimates} of {len(retrospective.errors)}",
        ]
        for result, retrospective in models
    ]
    columns = ["Model", *(f"{count} peels" for count in counts), "Peels that overestimate"]
    caption = f"Amber is outside {GUIDELINE_IN_WORDS}."
    return Table("rho", "Mohn's rho by model", caption, columns, rows, wide=True)


def hindcast(retrospective: Retrospective) -> Table:
    rows: list[list[Cell]] = [
        [
            series_name(series),
            Number(sum(forecast.series == series for forecast in retrospective.forecasts), "d"),
            Number(mase, ".2f", "concern" if mase >= 1 else ""),
        ]
        for series, mase in retrospective.mase.items()
    ]
    caption = "Under 1, each peel forecasts next year's index better than that index's previous value does."
    return Table("hindcast", "Hindcast skill", caption, ["Index", "Forecasts", "Relative error"], rows)


def profile_points(profile: Profile, label: str, units: Units) -> Table:
    rows: list[list[Cell]] = [[Number(value, ".4g"), *_run_cells(run, units)] for value, run in profile.runs.items()]
    return Table(
        "profile-points",
        f"Profile points ({units.label})",
        "Each point is a refit from the usual starting values.",
        [label, *_RUN_COLUMNS],
        rows,
        wide=True,
    )


def _some_seeds(seeds: Sequence[int]) -> str:
    text = ", ".join(map(str, sorted(seeds)[:_MOST_SEEDS]))
    return f"{text}…" if len(seeds) > _MOST_SEEDS else text


def jitter_outcomes(jitter: Jitter, units: Units) -> Table:
    runs = jitter.runs
    seeds_by_nll = defaultdict(list)
    for seed in sorted(runs, key=lambda seed: (not runs[seed].converged, runs[seed].nll["total"])):
        run = runs[seed]
        seeds_by_nll[round(run.nll["total"], 2) if run.converged else None].append(seed)
    rows: list[list[Cell]] = [
        [
            Text("Did not converge", "bad") if nll is None else Number(nll, ",.2f"),
            Number(len(seeds), "d"),
            *(units.cell(None if nll is None else runs[seeds[0]].ofl[rule]) for rule in OFL_RULES),
            _some_seeds(seeds),
        ]
        for nll, seeds in seeds_by_nll.items()
    ]
    columns = ["−log L", "Starts", "OFL indep.", "OFL dep.", "Seeds"]
    return Table("jitter-outcomes", f"Where the starts ended ({units.label})", "Best first.", columns, rows)


def omissions(refits: Sequence[Omission], units: Units) -> Table:
    rows: list[list[Cell]] = [
        [
            omission_name(omission),
            *(units.cell(omission.ofl_change[rule] if omission.run.converged else None, 3, "+") for rule in OFL_RULES),
            *_run_cells(omission.run, units)[1:],
        ]
        for omission in refits
    ]
    columns = ["Left out", "Change, indep.", "Change, dep.", *_RUN_COLUMNS[1:]]
    return Table(
        "influence",
        f"Every refit ({units.label})",
        "Ranked by the change in the length-independent OFL.",
        columns,
        rows,
        wide=True,
    )


def quantiles(sources: Mapping[str, Mapping[str, Floats]], result: Result, units: Units) -> Table:
    def quantiles_of(key: str, source: str) -> Floats:
        if source == HESSIAN and key in result.intervals:
            return lognormal_quantiles(result.intervals[key], _QUANTILES)
        return np.quantile(sources[source][key], _QUANTILES)

    rows: list[list[Cell]] = [
        [
            name,
            source,
            *(Number(value, ".2f") if key == "ratio" else units.cell(value) for value in quantiles_of(key, source)),
        ]
        for key, name in QUANTITY_NAMES.items()
        for source in sources
    ]
    caption = " ".join(
        f"By the {source} draws, MMB is under B_MSY with a chance of {np.mean(draws['ratio'] <= 1):.1%}, and under the "
        f"MSST with {np.mean(draws['ratio'] < MSST_SHARE):.1%}."
        for source, draws in sources.items()
    )
    caption = f"{interval_sentence(result, units)} {caption}".strip()
    return Table(
        "quantiles",
        f"Quantiles ({units.label})",
        caption,
        ["Quantity", "From", "2.5%", "25%", "Median", "75%", "97.5%"],
        rows,
        wide=True,
    )


def _prior(model: Model, position: int) -> str:
    parameter = model.parameters[position]
    flat = f"uniform, {parameter.lower:z.4g} to {parameter.upper:z.4g}"
    if position < len(model.naturals) and (prior := model.naturals[position].parameter.prior):
        quantity = model.naturals[position].quantity
        return f"{flat}, and {quantity.label} has {quantity.prior_in_words(prior)}"
    return flat


def chain_checks(posterior: Posterior | None, result: Result) -> Table:
    def checks(name: str) -> list[Cell]:
        r_hat = posterior.r_hat.get(name) if posterior else None
        tone: Tone = "concern" if r_hat and r_hat >= R_HAT_LIMIT else ""
        return [Number(r_hat, ".3f", tone), Number(posterior.effective_draws.get(name) if posterior else None, ",.0f")]

    model = result.fit.model
    rows: list[list[Cell]] = []
    if posterior:
        rows += [[label, "derived", *checks(name)] for name, label in QUANTITY_NAMES.items()]
    for position in result.fit.free:
        parameter = model.parameters[position]
        rows.append([parameter.label, _prior(model, position), *checks(parameter.name)])
    caption = (
        "Priors are flat on the scale shown, unless another is named. The recruitment term of the likelihood is a "
        "normal prior on the deviations."
    )
    return Table(
        "chain-checks",
        "Priors, R-hat and effective draws",
        caption,
        ["Quantity", "Prior", "R-hat", "Effective draws"],
        rows,
        wide=True,
    )
