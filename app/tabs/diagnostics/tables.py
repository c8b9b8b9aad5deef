"""Every refit of a diagnostic, the ones that failed included."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from app.review.page.results import Result
from app.review.wording.cells import heading
from app.review.wording.uncertainty import interval_sentence
from app.ui.blocks import Cell, Number, Table, Text, Tone
from app.ui.names import QUANTITY_NAMES, series_name
from app.ui.units import Units
from nsrkc_core.dataset.gmacs.wording import prior_in_words
from nsrkc_core.diagnostics.influence import Omission
from nsrkc_core.diagnostics.jitter import Jitter
from nsrkc_core.diagnostics.posterior import R_HAT_LIMIT, Posterior
from nsrkc_core.diagnostics.profile import Profile
from nsrkc_core.diagnostics.retrospective import GUIDELINE_IN_WORDS, Retrospective, within_guideline
from nsrkc_core.diagnostics.runs import Run
from nsrkc_core.harvest.rule import MSST_SHARE, OFL_RULES
from nsrkc_core.model.model import Model
from nsrkc_core.units import Floats

_RUN_COLUMNS = ("−log L", "B_MSY", "MMB", "OFL indep.", "OFL dep.", "Tier", "Lower minimum")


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


def peels(found: Retrospective, units: Units) -> Table:
    rows: list[list[Cell]] = [
        [peel.last_year, Number(found.errors.get(peel.last_year), "+.3f"), *_run_cells(peel.run, units)]
        for peel in found.peels
    ]
    caption = "The error is (peel − full) / full for MMB in the year after the peel's data. Mohn's rho is their mean."
    return Table(
        "peels", f"Peels ({units.label})", caption, ["Data to", "Error in MMB", *_RUN_COLUMNS], rows, wide=True
    )


def rho_by_model(models: Sequence[tuple[Result, Retrospective]]) -> Table:
    def rho(value: float | None) -> Number:
        return Number(value, ".3f", "" if value is None or within_guideline(value) else "concern")

    most = len(models[0][1].peels)
    counts = [*(count for count in (5, 7) if count < most), most]
    rows: list[list[Cell]] = [
        [
            heading(result),
            *(rho(found.rho_by_peels.get(count)) for count in counts),
            f"{found.overestimates} of {len(found.errors)}",
        ]
        for result, found in models
    ]
    columns = ["Model", *(f"{count} peels" for count in counts), "Peels that overestimate"]
    caption = f"Amber is outside {GUIDELINE_IN_WORDS}."
    return Table("rho", "Mohn's rho by model", caption, columns, rows, wide=True)


def hindcast(found: Retrospective) -> Table:
    rows: list[list[Cell]] = [
        [
            series_name(series),
            Number(sum(f.series == series for f in found.forecasts), "d"),
            Number(mase, ".2f", "concern" if mase >= 1 else ""),
        ]
        for series, mase in found.mase.items()
    ]
    caption = "Under 1, each peel forecasts next year's index better than that index's previous value does."
    return Table("hindcast", "Hindcast skill", caption, ["Index", "Forecasts", "MASE"], rows)


def profile_points(found: Profile, label: str, units: Units) -> Table:
    rows: list[list[Cell]] = [[Number(value, ".4g"), *_run_cells(run, units)] for value, run in found.runs.items()]
    return Table(
        "profile-points",
        f"Profile points ({units.label})",
        "Each point is a refit from the usual starting values.",
        [label, *_RUN_COLUMNS],
        rows,
        wide=True,
    )


def jitter_outcomes(found: Jitter, units: Units) -> Table:
    seeds = defaultdict(list)
    for seed, run in sorted(found.runs.items(), key=lambda item: (not item[1].converged, item[1].nll["total"])):
        seeds[round(run.nll["total"], 2) if run.converged else None].append(seed)
    rows: list[list[Cell]] = [
        [
            Text("Did not converge", "bad") if nll is None else Number(nll, ",.2f"),
            Number(len(own), "d"),
            *(units.cell(None if nll is None else found.runs[own[0]].ofl[rule]) for rule in OFL_RULES),
            ", ".join(map(str, sorted(own)[:3])) + "…" * (len(own) > 3),
        ]
        for nll, own in seeds.items()
    ]
    return Table(
        "jitter-outcomes",
        f"Where the starts ended ({units.label})",
        "Best first.",
        ["−log L", "Starts", "OFL indep.", "OFL dep.", "Seeds"],
        rows,
    )


def omissions(found: Sequence[Omission], units: Units) -> Table:
    rows: list[list[Cell]] = [
        [
            row.left_out,
            *(units.cell(row.ofl_change[rule] if row.run.converged else None, 3, "+") for rule in OFL_RULES),
            *_run_cells(row.run, units)[1:],
        ]
        for row in found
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
    rows: list[list[Cell]] = [
        [
            name,
            source,
            *(
                Number(value, ".2f") if key == "ratio" else units.cell(value)
                for value in np.quantile(draws[key], [0.025, 0.25, 0.5, 0.75, 0.975])
            ),
        ]
        for key, name in QUANTITY_NAMES.items()
        for source, draws in sources.items()
    ]
    caption = " ".join(
        f"By the {source} draws, MMB is under B_MSY with a chance of {np.mean(own['ratio'] <= 1):.1%}, and under the "
        f"MSST with {np.mean(own['ratio'] < MSST_SHARE):.1%}."
        for source, own in sources.items()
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


def _prior(model: Model, at: int) -> str:
    flat = f"uniform, {model.parameters[at].lower:g} to {model.parameters[at].upper:g}"
    if at < len(model.naturals) and (prior := model.naturals[at].parameter.prior):
        return f"{flat}, and {model.naturals[at].label} has {prior_in_words(prior)}"
    return flat


def chain_checks(found: Posterior | None, result: Result) -> Table:
    def checks(name: str) -> list[Cell]:
        r_hat = found.r_hat.get(name) if found else None
        tone: Tone = "concern" if r_hat and r_hat >= R_HAT_LIMIT else ""
        return [Number(r_hat, ".3f", tone), Number(found.effective_draws.get(name) if found else None, ",.0f")]

    model = result.fit.model
    rows: list[list[Cell]] = [[label, "derived", *checks(name)] for name, label in QUANTITY_NAMES.items() if found]
    rows += [
        [model.parameters[at].label, _prior(model, at), *checks(model.parameters[at].name)] for at in result.fit.free
    ]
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
