"""From a run's Gmacsall.out: its weights at length, and the results that a refit is held against."""

import contextlib
import re
from typing import Any

from nsrkc_core.dataset.dataset import Dataset
from nsrkc_core.dataset.gmacs.detail import PrintedRun, Quantity
from nsrkc_core.dataset.schema import LENGTHS_MM
from nsrkc_core.errors import InputError
from nsrkc_core.inputs.gmacs.control.reader import ControlReader
from nsrkc_core.inputs.gmacs.control.whole import PENALTY_WEIGHTS
from nsrkc_core.inputs.gmacs.data_file import RETAINED
from nsrkc_core.inputs.gmacs.output import MILLION_LB_PER_UNIT, GmacsRun, Output

_TERMS: dict[Quantity, tuple[str, ...]] = {
    "indices": ("Index_data",),
    "lengths": ("Size_data",),
    "tags": ("Tagging_data",),
    "recruitment": ("Stock_recruitment", "6. Rec_dev"),
    "first_year": ("Initial_size_structure", "10. Init_numbers"),
}


def _numbers(output: Output, label: str) -> list[float]:
    line, words = output.find(label)
    return [output.number(word, line, label) for word in words]


def _quantities(output: Output, run: GmacsRun) -> dict[Quantity, float]:
    """Those that this version of GMACS prints. A term's weighted value is the last on its line."""
    found: dict[Quantity, float] = {}
    if run.bmsy and run.projected_mmb and run.ofl:
        found = {"bmsy": run.bmsy, "mmb": run.projected_mmb, "ofl": run.ofl}
        errors: tuple[tuple[Quantity, str, float], ...] = (
            ("bmsy_se", "BMSY", run.bmsy),
            ("ofl_se", "OFL(tot)", run.ofl),
        )
        for name, label, million_lb in errors:
            with contextlib.suppress(ValueError):
                estimate, error, *_ = _numbers(output, label)
                found |= {name: million_lb * error / estimate} if error else {}
    for name, labels in _TERMS.items():
        with contextlib.suppress(InputError):
            found[name] = sum(_numbers(output, label)[-1] for label in labels)
    return found


def _weights_lb(output: Output) -> list[float] | None:
    """The last year's. GMACS weighs a thousand crab in the unit of its biomass."""
    if (start := output.line_of("BiomassByXM|mean_wt$")) is None:
        return None
    per_unit, weights = 1000 * MILLION_LB_PER_UNIT[output.find("Weight unit")[1][0].lower()], None
    for line, text in enumerate(output.lines[start:], start + 1):
        cells = text.split()[-len(LENGTHS_MM) :]
        if len(cells) == len(LENGTHS_MM) and not text.startswith(("#", "Sex")):
            weights = [per_unit * output.number(cell, line, "weight at length") for cell in cells]
        elif weights:
            break
    return weights


def other_settings(text: str, control: ControlReader) -> str:
    """What an output shows of having been run without this folder's controls on F, as a copied one would."""
    printed = re.findall(r"\s(\d+\.\d+)\s+Retained\s", text.partition("Catch_fit_summary")[2].partition(">EOD<")[0])
    cvs = {row.fields["cv"] for row in control.data.catches if row.fields["type"] == RETAINED}
    if printed and not all(any(abs(float(cv) - own) < 1e-4 for cv in {*printed}) for own in cvs):
        return "It gives other CVs of the catch than the data file does."
    weights = next(row for row in control.tape.rows if row.subject == PENALTY_WEIGHTS).entries
    penalties = text.partition("--Penalties: list")[2].partition(">EOL<")[0]
    for number, weight in re.findall(r"^(\d\d?)\. \S+: \S+ (\d+\.\d+) ", penalties, re.MULTILINE):
        if (own := weights.get(str(int(number) - 1))) and abs(own.value - float(weight)) > 1e-6:
            return f"It gives {float(weight):g} as {own.meaning}, where the control file has {own.value:g}."
    return ""


def with_run(data: Dataset, run: GmacsRun, text: str, file: str, **evidence: Any) -> Dataset:
    """`data` must come from a GMACS data file. `evidence` is any of PrintedRun's `estimates` and `mismatch`."""
    assert data.gmacs is not None
    output = Output(text, file)
    printed = PrintedRun(
        tables_digest=data.tables_digest,
        quantities=list(_quantities(output, run).items()),
        mmb=run.mmb,
        version=run.version,
        **evidence,
    )
    detail = data.gmacs.replace(printed=printed)
    if detail.weights_lb:  # from the control file, which an output can lag behind
        return data.with_tables([], gmacs=detail)
    try:
        detail = detail.replace(weights_lb=_weights_lb(output))
    except InputError as error:
        return data.with_tables(
            [], gmacs=detail, notes=(*data.notes, f"The run's weights were not read: {error.problems[0]}.")
        )
    notes = [f"The GMACS form takes its weights at length from {file}."] * bool(detail.weights_lb)
    return data.with_tables([], gmacs=detail, notes=(*data.notes, *notes))
