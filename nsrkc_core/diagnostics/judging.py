"""A folder with settings that are not followed is judged by its own output: do they matter to this model?"""

import os
import warnings
from collections.abc import Iterable

from nsrkc_core.dataset.dataset import Dataset
from nsrkc_core.dataset.gmacs.detail import MOST_UNFOLLOWED
from nsrkc_core.dataset.gmacs.unfollowed import Unfollowed
from nsrkc_core.diagnostics.reproduction import Pair, reproduction
from nsrkc_core.errors import InputError
from nsrkc_core.estimation.fitting import fit
from nsrkc_core.inputs.loading import read_dataset
from nsrkc_core.model.options import ModelOptions


def _of_the_output(statement: str, why: str = "") -> Unfollowed:
    return Unfollowed.stated("its output", None, statement, why)


def _largest_difference(pairs: Iterable[Pair]) -> str:
    """A term of the likelihood is named only if nothing else disagrees."""
    disagreeing = [pair for pair in pairs if pair.disagrees]
    worst = max(disagreeing, key=lambda pair: (pair.kind != "term", abs(pair.difference)))
    size = f"{abs(worst.refitted - worst.printed):.2f}" if worst.kind == "term" else f"{abs(worst.difference):.1%}"
    return f"The largest difference is {size}, in {worst.name}"


def _why_it_fails(trial: Dataset) -> Unfollowed | None:
    """None if the model without those settings gives the run's numbers, and the OFL is among them."""
    assert trial.gmacs is not None and trial.gmacs.printed is not None
    run = trial.gmacs.printed
    if run.mismatch:
        statement = "it cannot show whether that matters, as it is not this folder's own"
        return _of_the_output(statement, run.mismatch.rstrip("."))
    if "ofl" not in dict(run.quantities):
        return _of_the_output("it has no OFL, so it cannot show whether that matters")
    no_fit = _of_the_output("no fit could be made without that, to hold against it")
    try:
        refit = fit(trial, ModelOptions(form="gmacs"))
        comparison = reproduction(refit)
    except InputError:
        return no_fit
    if comparison and comparison.faithful:
        return None
    if not comparison or not refit.converged:
        return no_fit
    return _of_the_output("a fit without that does not reproduce it", _largest_difference(comparison.pairs))


def judged_by_its_run(data: Dataset) -> Dataset:
    """With the nearest model as their own if it passes. Otherwise they stay refused, and are not judged again."""
    detail = data.gmacs
    if not detail or not detail.nearest:
        return data
    if not detail.printed:
        return data.with_tables([], gmacs=detail.replace(nearest=None))
    nearest = detail.as_nearest()
    trial = data.with_tables([], gmacs=nearest)
    if failure := _why_it_fails(trial):
        unfollowed = (*detail.unfollowed, failure)[:MOST_UNFOLLOWED]
        return data.with_tables([], gmacs=detail.replace(nearest=None, unfollowed=unfollowed))
    notes = [note for note in data.notes if note != detail.why_not_refitted]
    return trial.with_tables([], notes=(*notes, nearest.what_it_lacks))


def load_dataset(path: str | os.PathLike[str] | None = None) -> Dataset:
    """The embedded data, or a folder, workbook, zip archive, single table or GMACS .dat file."""
    data, doubts = read_dataset(path)
    data = judged_by_its_run(data)
    for doubt in filter(None, doubts):
        warnings.warn(doubt, stacklevel=2)
    if data.gmacs and data.gmacs.lacks:
        warnings.warn(data.gmacs.what_it_lacks, stacklevel=2)
    return data
