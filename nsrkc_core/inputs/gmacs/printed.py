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
from nsrkc_core.inputs.gmacs.data_file import RETAINED, GmacsFile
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


def _standard_error(output: Output, label: str, million_lb: float) -> float | None:
    """In million lb, which the estimate is given in. None if the run printed none."""
    try:
        estimate, error, *_ = _numbers(output, label)
    except ValueError:
        return None
    return million_lb * error / estimate if error else None


def _quantities(output: Output, run: GmacsRun) -> dict[Quantity, float]:
    """Those that this version of GMACS prints. A term's weighted value is the last on its line."""
    quantities: dict[Quantity, float] = {}
    if run.bmsy and run.projected_mmb and run.ofl:
        quantities = {"bmsy": run.bmsy, "mmb": run.projected_mmb, "ofl": run.ofl}
        if bmsy_se := _standard_error(output, "BMSY", run.bmsy):
            quantities["bmsy_se"] = bmsy_se
        if ofl_se := _standard_error(output, "OFL(tot)", run.ofl):
            quantities["ofl_se"] = ofl_se
    for name, labels in _TERMS.items():
        with contextlib.suppress(InputError):
            quantities[name] = sum(_numbers(output, label)[-1] for label in labels)
    return quantities


def _weights_lb(output: Output) -> list[float] | None:
    """The last year's. GMACS weighs a thousand crab in the unit of its biomass."""
    if (start := output.line_of("BiomassByXM|mean_wt$")) is None:
        return None
    _, (unit, *_) = output.find("Weight unit")
    per_unit = 1000 * MILLION_LB_PER_UNIT[unit.lower()]
    weights = None
    for line, text in enumerate(output.lines[start:], start + 1):
        cells = text.split()[-len(LENGTHS_MM) :]
        if len(cells) == len(LENGTHS_MM) and not text.startswith(("#", "Sex")):
            weights = [per_unit * output.number(cell, line, "weight at length") for cell in cells]
        elif weights:
            break
    return weights


def _between(text: str, heading: str, end_mark: str) -> str:
    _, _, after_heading = text.partition(heading)
    section, _, _ = after_heading.partition(end_mark)
    return section


def _has_other_catch_cvs(text: str, data: GmacsFile) -> bool:
    catch_fits = _between(text, "Catch_fit_summary", ">EOD<")
    printed_cvs = {float(cv) for cv in re.findall(r"\s(\d+\.\d+)\s+Retained\s", catch_fits)}

    def is_printed(cv: float) -> bool:
        return any(abs(printed - cv) < 1e-4 for printed in printed_cvs)

    cvs = {row.fields["cv"] for row in data.catches if row.fields["type"] == RETAINED}
    return bool(printed_cvs) and not all(is_printed(cv) for cv in cvs)


def other_settings(text: str, control: ControlReader) -> str:
    """What an output shows of having been run without this folder's controls on F, as a copied one would."""
    if _has_other_catch_cvs(text, control.data):
        return "It gives other CVs of the catch than the data file does."
    weights = next(row for row in control.tape.rows if row.subject == PENALTY_WEIGHTS).entries
    penalties = _between(text, "--Penalties: list", ">EOL<")
    for number, printed in re.findall(r"^(\d\d?)\. \S+: \S+ (\d+\.\d+) ", penalties, re.MULTILINE):
        weight = weights.get(str(int(number) - 1))
        if weight and abs(weight.value - float(printed)) > 1e-6:
            return f"It gives {float(printed):g} as {weight.meaning}, where the control file has {weight.value:g}."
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
    notes = [f"The GMACS form takes its weights at length from {file}."] if detail.weights_lb else []
    return data.with_tables([], gmacs=detail, notes=(*data.notes, *notes))
