"""Time and memory as the series grows, on the years 1982-2021 of the embedded data repeated."""

import tracemalloc

import nsrkc_core as core
from benchmarks.common import report, seconds
from nsrkc_core.dataset.dataset import Dataset
from nsrkc_core.dataset.parsing import parse_rows

FIRST_REPEATED, CYCLE = 1982, 40
YEARLY_TABLES = ("catch", "trawl", "cpue", "length_compositions", "observed_discards")


def lengthened(data: Dataset, years: int) -> Dataset:
    tables = []
    for name in YEARLY_TABLES:
        rows = list(data[name].rows)
        for shift in range(CYCLE, years, CYCLE):
            for row in data[name].records():
                year = row["year"] + shift
                if row["year"] >= FIRST_REPEATED and year < data.first_year + years:
                    dates = {key: f"{year}{cell[4:]}" for key, cell in row.items() if str(cell).count("-") == 2}
                    rows.append(tuple({**row, **dates, "year": year}.values()))
        tables.append(parse_rows(name, rows))
    return data.with_tables(tables)


def measure(years: int) -> None:
    data = lengthened(core.load_dataset(), years)
    result = core.fit(data)
    objective = result.objective()
    print(f"{len(result.model.years)} years, {result.parameter_count} parameters, converged: {result.converged}")
    report("  Objective and gradient", 1e6 * seconds(lambda: objective(objective.start), 10, 100), "µs")
    report("  Fit with standard errors", 1e3 * seconds(lambda: core.fit(data).standard_errors, 3), "ms")
    tracemalloc.start()
    core.intervals(core.fit(data))
    report("  Peak memory of a fit and its intervals", tracemalloc.get_traced_memory()[1] / 1e6, "MB")
    tracemalloc.stop()


if __name__ == "__main__":
    core.intervals(core.fit())
    for count in (46, 138, 460):
        measure(count)
