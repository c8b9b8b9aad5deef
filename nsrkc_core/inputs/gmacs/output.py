"""The results of a GMACS run, from its Gmacsall.out."""

import math
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Annotated, Any

from pydantic import Field

from nsrkc_core.dataset.gmacs.parts import Year
from nsrkc_core.dataset.limits import MAX_NAME_LENGTH, MAX_ROWS
from nsrkc_core.dataset.schema import LENGTHS_MM, TRAWL_PREFIX
from nsrkc_core.errors import InputError, Problem, quoted
from nsrkc_core.inputs.gmacs.data_file import DISCARDED, RETAINED, SIZE_SOURCES, TOTAL, fleet_role
from nsrkc_core.inputs.gmacs.kinds import OUTPUT_NAME, gmacs_kind, looks_like_gmacs_output
from nsrkc_core.settings import Settings
from nsrkc_core.units import KG_PER_LB

Amount = Annotated[float, Field(gt=0, lt=1e12)]
Name = Annotated[str, Field(max_length=MAX_NAME_LENGTH)]
Rate = Annotated[float, Field(ge=0, lt=1e12)]
Cells = Annotated[tuple[Rate, ...], Field(min_length=len(LENGTHS_MM), max_length=2 * len(LENGTHS_MM))]
_CURVES = {
    "slx_capture": "selectivity",
    "slx_retaind": "retention",
    "Natural_mortality-by-class": "natural mortality",
    "Molt probability": "molting",
}
_CATCH_TYPES = {"total": TOTAL, "retained": RETAINED, "discard": DISCARDED, "discarded": DISCARDED}
_SAMPLE_YEAR, _SAMPLE_FLEET, _SAMPLE_TYPE = 2, 3, 6  # places in a row of Size_fit_summary
_CURVE_FLEET = 2  # the place in a row of selectivity or retention
MILLION_LB_PER_UNIT = {"1000_lbs": 1e-3, "1000_lb": 1e-3, "t": 1e-3 / KG_PER_LB, "tonnes": 1e-3 / KG_PER_LB}


class GmacsRun(Settings):
    """Biomass is in million lb and recruits in thousands. An index is (term, series, year, observed, predicted, CV).

    B_MSY, the projected MMB and the OFL are None for a run that did not calculate its reference points. A sample
    of `lengths` is (source, year, size, observed, predicted), and a curve is (process, fleet, first year, values).
    The `tier`, `beta` and `buffer` are those of its projection file, if that came with it.
    """

    version: str = Field(max_length=40)
    bmsy: Amount | None
    projected_mmb: Amount | None
    ofl: Annotated[float, Field(ge=0, lt=1e12)] | None
    mmb: tuple[tuple[Year, Amount], ...] = Field(min_length=1, max_length=MAX_ROWS)
    recruits: tuple[tuple[Year, Amount], ...] = Field(max_length=MAX_ROWS)
    indices: tuple[tuple[Name, Name, Year, Amount, Amount, Amount], ...] = Field(max_length=MAX_ROWS)
    lengths: tuple[tuple[Name, Year, Amount, Cells, Cells], ...] = Field((), max_length=MAX_ROWS)
    curves: tuple[tuple[Name, Name, Year, Cells], ...] = Field((), max_length=MAX_ROWS)
    tier: int | None = Field(None, ge=1, le=5)
    beta: float = Field(0.25, ge=0, lt=1)
    buffer: float | None = Field(None, ge=0, lt=1)

    @property
    def last_year(self) -> int:
        return self.mmb[-1][0]

    @property
    def ratio(self) -> float | None:
        return self.projected_mmb / self.bmsy if self.projected_mmb and self.bmsy else None

    @property
    def tier_level(self) -> str | None:
        if self.tier is None or self.ratio is None:
            return None
        if self.ratio > 1:
            return f"{self.tier}a"
        return f"{self.tier}b" if self.ratio > self.beta else f"{self.tier}c"

    @property
    def description(self) -> str:
        lacking = "" if self.ofl is not None else ", which did not calculate B_MSY or the OFL"
        return f"A run of GMACS {self.version}{lacking}"


class Output:
    """The lines of a Gmacsall.out, which are looked up by their labels and count from 1."""

    def __init__(self, text: str, file: str) -> None:
        self.file = file
        self.lines = [line.strip() for line in text.replace("\u00a0", " ").split("\n")]

    def error(self, cause: str, line: int | None = None, column: str = "") -> InputError:
        return InputError(Problem(cause, self.file, row=line, column=column))

    def line_of(self, pattern: str) -> int | None:
        """Version 2.01 puts a # before some of its labels."""
        wanted = re.compile(rf"(#\s*)?(?:{pattern})")
        return next((number for number, line in enumerate(self.lines, 1) if wanted.match(line)), None)

    def missing(self, label: str) -> InputError:
        return self.error(f"has no '{label}': it is cut short, or from a GMACS version whose layout is not read")

    def find(self, label: str) -> tuple[int, list[str]]:
        """The line number of "label: ...", and the words after the colon."""
        if (line := self.line_of(rf"{re.escape(label)}( is)?\s*:\s*\S")) is None:
            raise self.missing(label)
        return line, self.lines[line - 1].partition(":")[2].split()

    def under(self, label: str) -> list[float] | None:
        """The numbers on the line below a bare label, which is how version 2.01 gives the model's dimensions."""
        line = self.line_of(rf"{label}$")
        if line is None or line == len(self.lines):
            return None
        return [self.number(word, line + 1, label) for word in self.lines[line].split()]

    def number(self, word: str, line: int, column: str) -> float:
        try:
            return float(word)
        except ValueError:
            raise self.error(f"{quoted(word)} is not a number", line, column) from None

    def value(self, label: str) -> float:
        line, words = self.find(label)
        return self.number(words[0], line, label)

    def rows(self, label: str) -> Iterator[list[str]]:
        """The words of a table whose header does not name every column. Empty where this version prints none."""
        start = self.line_of(rf"{re.escape(label)}: dataframe")
        if start is None:
            return
        for text in self.lines[start + 1 :]:
            if text.startswith(">EOD<"):
                return
            if text:
                yield text.split()

    def frame(self, label: str, old_label: str, columns: tuple[str, ...]) -> list[list[str | float]]:
        """Under `old_label`, as version 2.01 writes it, a table has no end mark and runs to the next comment."""
        start, end_mark = self.line_of(rf"{label}\s*:\s*\S"), ">EOD<"
        if start is None:
            start, end_mark = self.line_of(f"{old_label}$"), "#"
        if start is None:
            raise self.missing(label)
        header = self.lines[start].lstrip("#").split() if start < len(self.lines) else []
        if missing := [column for column in columns if column not in header]:
            raise self.error(f"{label} has no such column", start + 1, missing[0])
        rows: list[list[str | float]] = []
        for line, text in enumerate(self.lines[start + 1 :], start + 2):
            if text.startswith(end_mark):
                return rows
            if not (words := text.split()):
                continue
            if len(words) <= max(map(header.index, columns)):
                raise self.error(f"this row of {label} is cut short", line)
            cells = {column: words[header.index(column)] for column in columns}
            rows.append([word if name == "Fleet" else self.number(word, line, name) for name, word in cells.items()])
        raise self.error(f"the file ends inside {label}")


def _size_classes(output: Output) -> float:
    label = "Number of size classes"
    midpoints = None if output.line_of(label) else output.under("mid_points")
    return len(midpoints) if midpoints else output.value(label)


def _reference_points(output: Output, scale: float) -> dict[str, float | None]:
    bmsy, ratio, ofl = (output.value(label) for label in ("BMSY", "Bcurr/BMSY", "OFL(tot)"))
    if bmsy == ratio == ofl == 0:  # what GMACS prints when it has not calculated them
        return dict.fromkeys(("bmsy", "projected_mmb", "ofl"))
    return {"bmsy": bmsy * scale, "projected_mmb": bmsy * scale * ratio, "ofl": ofl * scale}


def _samples(output: Output) -> Iterator[tuple[Any, ...]]:
    for words in output.rows("Size_fit_summary"):
        role = fleet_role(words[_SAMPLE_FLEET]) or ""
        kind = _CATCH_TYPES.get(words[_SAMPLE_TYPE].lower(), -1)
        source = role if role.startswith(TRAWL_PREFIX) else SIZE_SOURCES.get((role, kind))
        size, *shares = (float(word) for word in words[_SAMPLE_TYPE + 1 :] if not word.replace("+", "").isalpha())
        if source and size > 0 and len(shares) in (2 * len(LENGTHS_MM), 4 * len(LENGTHS_MM)):
            cells = len(shares) // 2
            observed, predicted = shares[:cells], shares[cells:]
            yield source, int(words[_SAMPLE_YEAR]), size, observed, predicted


def _curves(output: Output) -> Iterator[tuple[Any, ...]]:
    """Each curve in its first year, and in each year in which it changes."""
    for label, process in _CURVES.items():
        latest: dict[str, list[float]] = {}
        for words in output.rows(label):
            year = next(int(word) for word in words if word.isdecimal())
            fleet = (fleet_role(words[_CURVE_FLEET]) or "") if process in ("selectivity", "retention") else ""
            values = [round(float(word), 4) for word in words[-len(LENGTHS_MM) :]]
            if latest.get(fleet) != values:
                latest[fleet] = values
                yield process, fleet, year, values


def _with_details(run: GmacsRun, output: Output) -> GmacsRun:
    """What is only drawn, and so is left out where it cannot be read. Tier 4 shows as an F_MSY equal to M."""
    for name, read in (("lengths", _samples), ("curves", _curves)):
        with suppress(ValueError, IndexError, StopIteration, RuntimeError):
            run = run.replace(**{name: list(read(output))})
    rates = [line.split()[3] for line in output.lines if re.match(r"Fmsy \(\d+\) : \S", line)]
    mortality = [values[0] for process, _, _, values in run.curves if process == "natural mortality"]
    with suppress(ValueError):
        if mortality and math.isclose(sum(map(float, rates)), mortality[0], rel_tol=1e-3):
            return run.replace(tier=4)
    return run


def _check_stock(output: Output, text: str) -> None:
    """Raises InputError unless this is the output of a run for Norton Sound."""
    if not looks_like_gmacs_output(text):
        if kind := gmacs_kind(text, output.file):
            raise output.error(f"this is {kind.value}, not a run's results: give the {OUTPUT_NAME} that the run wrote")
        raise output.error(f"this is not a {OUTPUT_NAME} file")
    if not output.line_of("Stock being assessed"):
        raise output.error("this output is from a GMACS version that does not name its stock, and is not read")
    _, words = output.find("Stock being assessed")
    stock = " ".join(words)
    if not re.search("norton|nsrkc", stock, re.IGNORECASE) or _size_classes(output) != len(LENGTHS_MM):
        raise output.error(f"this is a run for another stock or size structure: {quoted(stock)}")


def _million_lb_per_unit(output: Output) -> float:
    line, (unit, *_) = output.find("Weight unit")
    if (scale := MILLION_LB_PER_UNIT.get(unit.lower())) is None:
        raise output.error(f"the weight unit {quoted(unit)} is not one of {', '.join(MILLION_LB_PER_UNIT)}", line)
    return scale


def _indices(output: Output) -> Iterator[tuple[Any, ...]]:
    columns = ("Fleet", "Year", "Index", "Predicted", "actual_CV")
    for fleet, *values in output.frame("Index_fit_summary", "Index_fit_summary", columns):
        role = fleet_role(str(fleet)) or ""
        if role == "summer":
            yield "CPUE", "CPUE", *values
        elif role.startswith(TRAWL_PREFIX):
            yield "TSA", role.removeprefix(TRAWL_PREFIX), *values


def read_gmacs_output(text: str, file: str) -> GmacsRun:
    output = Output(text, file)
    _check_stock(output, text)
    scale = _million_lb_per_unit(output)
    summary = output.frame("Summary", "Overall_summary", ("Year", "SSB", "Recruit_male"))
    indices = list(_indices(output))
    version = re.search(r"GMACS\sVer(?:si|is)on\s([\w.]{1,30})", text)
    reference_points = _reference_points(output, scale)
    try:
        run = GmacsRun(
            version=version[1] if version else "",
            **reference_points,
            mmb=[(year, float(biomass) * scale) for year, biomass, _ in summary],
            recruits=[(year, recruits) for year, _, recruits in summary],
            indices=indices,
        )
    except InputError as error:
        raise InputError(problem._replace(file=file) for problem in error.problems) from None
    return _with_details(run, output)
