"""The results of a GMACS run, from its Gmacsall.out."""

import math
import re
from typing import Annotated

from pydantic import Field

from nsrkc_core.errors import InputError, Problem, quoted
from nsrkc_core.inputs.gmacs_dataset import fleet_role
from nsrkc_core.inputs.limits import MAX_ROWS
from nsrkc_core.inputs.schema import FIRST_YEAR, LAST_YEAR, LENGTHS_MM, TRAWL_PREFIX
from nsrkc_core.settings import Settings
from nsrkc_core.units import KG_PER_LB

Year = Annotated[int, Field(ge=FIRST_YEAR, le=LAST_YEAR)]
Amount = Annotated[float, Field(gt=0, lt=1e12)]
_MILLION_LB_PER_UNIT = {"1000_lbs": 1e-3, "1000_lb": 1e-3, "t": 1e-3 / KG_PER_LB, "tonnes": 1e-3 / KG_PER_LB}


class GmacsRun(Settings):
    """Biomass is in million lb and recruits in thousands. An index is (term, series, year, observed, predicted, CV)."""

    version: str = Field(max_length=40)
    bmsy: Amount
    projected_mmb: Amount
    ofl: float = Field(ge=0, lt=1e12)
    mmb: tuple[tuple[Year, Amount], ...] = Field(min_length=1, max_length=MAX_ROWS)
    recruits: tuple[tuple[Year, Amount], ...] = Field(max_length=MAX_ROWS)
    indices: tuple[tuple[str, str, Year, Amount, Amount, Amount], ...] = Field(max_length=MAX_ROWS)

    @property
    def last_year(self) -> int:
        return self.mmb[-1][0]

    def rmse(self, term: str) -> float | None:
        squares = [math.log(row[3] / row[4]) ** 2 for row in self.indices if row[0] == term]
        return math.sqrt(sum(squares) / len(squares)) if squares else None


def looks_like_gmacs_output(text: str) -> bool:
    return "GMACS Version" in text[:500] and "Stock being assessed" in text[:5_000]


class _Output:
    def __init__(self, text: str, file: str) -> None:
        self.file, self.lines = file, [line.strip() for line in text.split("\n")]

    def error(self, cause: str, line: int | None = None, column: str = "") -> InputError:
        return InputError(Problem(cause, self.file, row=line, column=column))

    def find(self, label: str) -> tuple[int, list[str]]:
        """The line number of "label: ...", and the words after the colon."""
        for number, line in enumerate(self.lines, 1):
            if line.startswith(label) and (rest := line[len(label) :].lstrip()).startswith(":") and rest[1:].split():
                return number, rest[1:].split()
        raise self.error(f"has no '{label}': it is cut short, or from a GMACS version whose layout is not read")

    def number(self, word: str, line: int, column: str) -> float:
        try:
            return float(word)
        except ValueError:
            raise self.error(f"{quoted(word)} is not a number", line, column) from None

    def value(self, label: str) -> float:
        line, words = self.find(label)
        return self.number(words[0], line, label)

    def frame(self, label: str, columns: tuple[str, ...]) -> list[list[str | float]]:
        start, _ = self.find(label)
        header = self.lines[start].split() if start < len(self.lines) else []
        if missing := [column for column in columns if column not in header]:
            raise self.error(f"{label} has no such column", start + 1, missing[0])
        rows: list[list[str | float]] = []
        for line, text in enumerate(self.lines[start + 1 :], start + 2):
            if text.startswith(">EOD<"):
                return rows
            if not (words := text.split()):
                continue
            if len(words) <= max(map(header.index, columns)):
                raise self.error(f"this row of {label} is cut short", line)
            cells = {column: words[header.index(column)] for column in columns}
            rows.append([word if name == "Fleet" else self.number(word, line, name) for name, word in cells.items()])
        raise self.error(f"the file ends inside {label}")


def read_gmacs_output(text: str, file: str) -> GmacsRun:
    output = _Output(text, file)
    if not looks_like_gmacs_output(text):
        raise output.error("this is not a Gmacsall.out file")
    stock = " ".join(output.find("Stock being assessed")[1])
    if not re.search("norton|nsrkc", stock, re.IGNORECASE) or output.value("Number of size classes") != len(LENGTHS_MM):
        raise output.error(f"this is a run for another stock or size structure: {quoted(stock)}")
    line, (unit, *_) = output.find("Weight unit")
    if (scale := _MILLION_LB_PER_UNIT.get(unit.lower())) is None:
        raise output.error(f"the weight unit {quoted(unit)} is not one of {', '.join(_MILLION_LB_PER_UNIT)}", line)
    summary = output.frame("Summary", ("Year", "SSB", "Recruit_male"))
    indices = []
    for fleet, *values in output.frame("Index_fit_summary", ("Fleet", "Year", "Index", "Predicted", "actual_CV")):
        role = fleet_role(str(fleet)) or ""
        if role == "summer" or role.startswith(TRAWL_PREFIX):
            indices.append(
                (*(("CPUE", "CPUE") if role == "summer" else ("TSA", role.removeprefix(TRAWL_PREFIX))), *values)
            )
    version = re.search(r"GMACS Version ([\w.]{1,30})", text)
    bmsy = output.value("BMSY") * scale
    ratio, ofl = output.value("Bcurr/BMSY"), output.value("OFL(tot)") * scale
    try:
        return GmacsRun(
            version=version[1] if version else "",
            bmsy=bmsy,
            projected_mmb=bmsy * ratio,
            ofl=ofl,
            mmb=[(year, float(biomass) * scale) for year, biomass, _ in summary],
            recruits=[(year, recruits) for year, _, recruits in summary],
            indices=indices,
        )
    except InputError as error:
        raise InputError(problem._replace(file=file) for problem in error.problems) from None
