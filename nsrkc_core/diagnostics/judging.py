"""A folder with settings that are not followed is judged by its own output: do they matter to this model?"""

import os
import warnings

from nsrkc_core.dataset.dataset import Dataset
from nsrkc_core.dataset.gmacs.detail import MOST_UNFOLLOWED, NOT_REFITTED, Unfollowed
from nsrkc_core.diagnostics.reproduction import reproduction
from nsrkc_core.errors import InputError
from nsrkc_core.estimation.fitting import fit
from nsrkc_core.inputs.loading import read_dataset
from nsrkc_core.model.options import ModelOptions

_OUTPUT = "its output"


def _why_it_fails(trial: Dataset) -> str:
    """Nothing if the model without those settings gives the run's numbers, and the OFL is among them."""
    assert trial.gmacs is not None and trial.gmacs.printed is not None
    run = trial.gmacs.printed
    if run.mismatch:
        return f"it cannot show whether that matters, as it is not this folder's own. {run.mismatch.rstrip('.')}"
    if "ofl" not in dict(run.quantities):
        return "it has no OFL, so it cannot show whether that matters"
    try:
        found = reproduction(result := fit(trial, ModelOptions(form="gmacs")))
    except InputError:
        found = None
    if found and found.faithful:
        return ""
    if not found or not result.converged:
        return "no fit could be made without that, to hold against it"
    worst = max(
        (pair for pair in found.pairs if pair.disagrees), key=lambda own: (own.kind != "term", abs(own.difference))
    )
    by = f"{abs(worst.refitted - worst.printed):.2f}" if worst.kind == "term" else f"{abs(worst.difference):.1%}"
    return f"a fit without that does not reproduce it. The largest difference is {by}, in {worst.name}"


def judged_by_its_run(data: Dataset) -> Dataset:
    """With the nearest model as their own if it passes. Otherwise they stay refused, and are not judged again."""
    if not (detail := data.gmacs) or not detail.nearest:
        return data
    if not detail.printed:
        return data.with_tables([], gmacs=detail.replace(nearest=None))
    trial = data.with_tables([], gmacs=(passed := detail.as_nearest()))
    if cause := _why_it_fails(trial):
        unfollowed = (*detail.unfollowed, Unfollowed(file=_OUTPUT, cause=cause[:1000]))[:MOST_UNFOLLOWED]
        return data.with_tables([], gmacs=detail.replace(nearest=None, unfollowed=unfollowed))
    return trial.with_tables(
        [], notes=(*(n for n in data.notes if not n.startswith(NOT_REFITTED)), passed.what_it_lacks)
    )


def load_dataset(path: str | os.PathLike[str] | None = None) -> Dataset:
    """The embedded data, or a folder, workbook, zip archive, single table or GMACS .dat file."""
    data, doubts = read_dataset(path)
    data = judged_by_its_run(data)
    for doubt in filter(None, (*doubts, data.gmacs.what_it_lacks if data.gmacs else "")):
        warnings.warn(doubt, stacklevel=2)
    return data
