"""What is usable in a dataset but worth a second look."""

from collections.abc import Iterator, Sequence
from statistics import median

from nsrkc_core.dataset.dataset import Dataset
from nsrkc_core.dataset.embedded import embedded_dataset
from nsrkc_core.dataset.schema import COMPOSITION_CELLS, SPECIFICATIONS, TRAWL_PREFIX
from nsrkc_core.dataset.table import Table
from nsrkc_core.errors import Problem

NEIGHBOURS_EACH_SIDE = 2
OUT_OF_PROPORTION = 6  # a slipped digit is a factor of 10
FAR_TOO_SMALL = 100
ABOVE_EVERY_NEIGHBOUR = 2
LIGHTEST_CRAB_LB = 1
HEAVIEST_CRAB_LB = 8
_STEADY_COLUMNS = {
    "catch": (
        "summer_retained",
        "summer_pot_lifts",
        "winter_commercial_retained",
        "subsistence_retained",
        "subsistence_total",
    ),
    "trawl": ("abundance_thousands", "cv"),
    "cpue": ("cpue", "cv"),
    "cpue_single_glm": ("cpue",),
    "winter_pot_cpue": ("cpue",),
    "observed_discards": ("discards",),
    "length_classes": ("weight_lb",),
    "observer": (
        "observed_pot_lifts",
        "observed_legal_retained_crab",
        "observed_discarded_lb",
        "observed_retained_lb",
        "fleet_pot_lifts",
        "fleet_retained_crab",
        "fleet_retained_lb",
        "sampled_pot_lifts",
        "sampled_retained_crab",
        "sampled_retained_lb",
    ),
}
_CATCH_SAMPLED = {
    **dict.fromkeys(("summer_retained", "observer_discard", "observer_total"), "summer_retained"),
    "winter_retained": "winter_commercial_retained",
}
_FISHERY_OF_CATCH = {"summer_retained": "summer", "winter_commercial_retained": "winter commercial"}
_YEARLY_OBSERVATIONS = ("trawl", "cpue", "length_compositions", "observed_discards", "winter_pot_cpue")


def _out_of_proportion(table: Table, column: str) -> Iterator[Problem]:
    filled = [(index, value) for index, value in enumerate(table.column(column)) if value]
    checked = embedded_dataset()[table.name]  # its few leaps are real
    known = dict(zip(checked.keys, checked.column(column), strict=True))
    for position, (index, value) in enumerate(filled):
        before = filled[max(position - NEIGHBOURS_EACH_SIDE, 0) : position]
        after = filled[position + 1 : position + 1 + NEIGHBOURS_EACH_SIDE]
        neighbours = [neighbour for _, neighbour in before + after]
        if len(neighbours) < 2 or known.get(table.keys[index]) == value:
            continue
        usual = median(neighbours)
        # Catches do collapse, so only a drop of the kind that a wrong unit makes is suspect.
        largest_drop = FAR_TOO_SMALL if table.name == "catch" else OUT_OF_PROPORTION
        is_too_large = value > OUT_OF_PROPORTION * usual and value > ABOVE_EVERY_NEIGHBOUR * max(neighbours)
        is_too_small = value * largest_drop < min(neighbours)
        if is_too_large or is_too_small:
            cause = f"{value:,.10g} is out of all proportion to its neighbours, which are about {usual:,.10g}"
            yield table.problem(index, column, cause)


def _unlikely_weights(table: Table) -> Iterator[Problem]:
    for index, row in enumerate(table.records()):
        crab, pounds = row["fleet_retained_crab"], row["fleet_retained_lb"]
        if crab and not LIGHTEST_CRAB_LB < pounds / crab < HEAVIEST_CRAB_LB:
            yield table.problem(index, "fleet_retained_lb", f"this makes a retained crab weigh {pounds / crab:.3g} lb")


def _unfitted(data: Dataset) -> Iterator[Problem]:
    for name in _YEARLY_OBSERVATIONS:
        for index, year in enumerate(data[name].column("year")):
            if not data.first_year <= year <= data.last_year:
                yield data[name].problem(index, "year", "not fitted until the catch table has this year")
    fished = {row["year"] for row in data.records("catch") if row["summer_retained"]}
    for index, year in enumerate(data["observed_discards"].column("year")):
        if data.first_year <= year <= data.last_year and year not in fished:
            yield data["observed_discards"].problem(index, "discards", "not fitted, as this year has no summer catch")
    surveyed = {(TRAWL_PREFIX + survey, year) for year, survey, *_ in data["trawl"].rows}
    for index, (source, year, *_) in enumerate(data["length_compositions"].rows):
        if source.startswith(TRAWL_PREFIX) and (source, year) not in surveyed:
            cause = "the trawl table has no dates for this survey, so the mean date of all surveys is used"
            yield data["length_compositions"].problem(index, "source", cause)


def _without_a_fishery(data: Dataset) -> Iterator[Problem]:
    """An empty catch may be confidential rather than 0, so it proves no closure."""
    closed = {
        column: {row["year"] for row in data.records("catch") if row[column] == 0} for column in _FISHERY_OF_CATCH
    }
    for name in ("cpue", "cpue_single_glm", "length_compositions"):
        for index, row in enumerate(data.records(name)):
            source = row.get("source", "summer_retained")  # a CPUE is of the summer fishery
            catch = _CATCH_SAMPLED.get(source)
            is_filled = any(row.get(column) for column in ("cpue", *COMPOSITION_CELLS))
            if catch and row["used"] and is_filled and row["year"] in closed[catch]:
                fishery = _FISHERY_OF_CATCH[catch]
                cause = f"this year had no {fishery} fishery, yet the row is fitted: check the year, or leave it out"
                yield data[name].problem(index, "year", cause)


def _repeated_surveys(table: Table) -> Iterator[Problem]:
    """The assessment prints the NBS surveys as NMFS, so adding its table would count them twice."""
    first_seen: dict[tuple[int, float], str] = {}
    for index, row in enumerate(table.records()):
        if row["abundance_thousands"]:
            other = first_seen.setdefault((row["year"], row["abundance_thousands"]), row["survey"])
            if other != row["survey"]:
                yield table.problem(index, "survey", f"has the year and abundance of {other}: is one survey in twice?")


def _limits_out_of_order(table: Table) -> Iterator[Problem]:
    for index, row in enumerate(table.records()):
        for part, whole, cause in (
            ("abc", "ofl", "the ABC is above the OFL"),
            ("retained", "total_catch", "the retained catch is above the total catch"),
        ):
            part_amount = row[f"{part}_million_lb"]
            whole_amount = row[f"{whole}_million_lb"]
            if part_amount and whole_amount and part_amount > whole_amount:
                yield table.problem(index, f"{part}_million_lb", cause)


def cautions(data: Dataset) -> list[Problem]:
    outliers = [
        problem
        for name, columns in _STEADY_COLUMNS.items()
        for column in columns
        for problem in _out_of_proportion(data[name], column)
    ]
    return [
        *outliers,
        *_unlikely_weights(data["observer"]),
        *_unlikely_weights(data["fishery_2022"]),
        *_unfitted(data),
        *_without_a_fishery(data),
        *_repeated_surveys(data["trawl"]),
        *_limits_out_of_order(data[SPECIFICATIONS]),
    ]


def _years(years: Sequence[int]) -> str:
    if len(years) > 2 and years[-1] - years[0] == len(years) - 1:
        return f"{years[0]}-{years[-1]}"
    return ", ".join(map(str, years))


def data_notes(data: Dataset) -> list[str]:
    """The dataset's own notes, then how the model fills each gap that the tables have now."""
    catch = data.records("catch")
    notes = list(data.notes)
    for column in ("summer_retained", "winter_commercial_retained", "subsistence_retained"):
        if years := [row["year"] for row in catch if row[column] is None]:
            notes.append(f"The {column.replace('_', ' ')} catch is empty in {_years(years)} and is taken as 0.")
    if years := [row["year"] for row in catch if row["subsistence_total"] is None and row["subsistence_retained"]]:
        notes.append(
            f"Subsistence totals are missing in {_years(years)}; their discards follow the other years' mean "
            "ratio of discarded to retained crab."
        )
    for table, column in (("trawl", "abundance_thousands"), ("cpue", "cpue"), ("observed_discards", "discards")):
        if keys := [row["key"] for row in data.records(table) if row[column] is None]:
            notes.append(f"In table {table}, {column} is empty for {', '.join(keys)}, so nothing is fitted there.")
    return notes
