"""Every input table: its columns, their ranges, and what identifies a row."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from nsrkc_core.dataset.limits import MAX_YEARS_AT_LIBERTY

LENGTHS_MM = (64, 74, 84, 94, 104, 114, 124, 134)
SHELLS = ("new", "old")
COMPOSITION_CELLS = tuple(f"{shell}_{length}" for shell in SHELLS for length in LENGTHS_MM)
RECAPTURE_CELLS = tuple(f"recapture_{length}" for length in LENGTHS_MM)
SHARE_CELLS = {"length_compositions": COMPOSITION_CELLS, "tag_recoveries": RECAPTURE_CELLS}
POT_SOURCES = ("winter_pot", "summer_retained", "observer_discard", "observer_total", "winter_retained")
TRAWL_PREFIX = "trawl_"
REFERENCE_SURVEY = "ADFG"  # whose catchability is 1, unless a model says otherwise
PROCESSES = ("cpue_catchability", "summer_retention", "winter_retention")
FIRST_YEAR, LAST_YEAR = 1900, 2500
FEWEST_YEARS = 6  # the last recruitment is the mean of the five before it

Kind = Literal["year", "integer", "count", "number", "date", "survey", "source", "choice", "text"]


@dataclass(frozen=True)
class Column:
    """A `count` is a number of crab, pots or pounds, in which 1,234 can only mean a thousand and more.

    A year such as 2023/24 is a winter, and so 2024, except in a column of `crab_years`, which go by their first year.
    """

    name: str
    kind: Kind = "number"
    required: bool = True
    positive: bool = False
    minimum: float = 0
    maximum: float = 1e10
    choices: tuple[str, ...] = ()
    crab_years: bool = False

    @property
    def numeric(self) -> bool:
        return self.kind in ("integer", "count", "number")


@dataclass(frozen=True)
class TableSpec:
    name: str
    title: str
    columns: tuple[Column, ...]
    key_length: int = 1
    can_leave_out: bool = False

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(column.name for column in self.columns)


def _optional(name: str, kind: Kind = "count") -> Column:
    return Column(name, kind, required=False)


def _observation(name: str, kind: Kind = "number") -> Column:
    return Column(name, kind, required=False, positive=True)


def _share(name: str) -> Column:
    return Column(name, maximum=1)


def _million_lb(name: str, positive: bool = False) -> Column:
    return Column(f"{name}_million_lb", required=False, positive=positive, maximum=50)


SPECIFICATIONS = "specifications"
_YEAR = Column("year", "year")
_CV = Column("cv", required=False, positive=True, minimum=0.001, maximum=10)
_SIZE_CLASS = Column("size_class_lower_mm", "integer", maximum=300)
_MEAN_WEIGHT = Column("mean_weight_lb", positive=True, maximum=30)
_OBSERVER_COUNTS = (
    "observed_pot_lifts observed_sublegal_crab observed_legal_retained_crab observed_legal_discarded_crab "
    "observed_female_crab observed_discarded_lb observed_retained_lb fleet_pot_lifts fleet_retained_crab "
    "fleet_retained_lb sampled_pot_lifts sampled_retained_crab sampled_retained_lb"
)
_FISHERY_COUNTS = ("fleet_pot_lifts", "fleet_retained_crab", "fleet_retained_lb", "other_catch_lb")

_SPECS = (
    TableSpec(
        "catch",
        "Catch (crab)",
        (
            _YEAR,
            _optional("summer_retained"),
            _optional("summer_pot_lifts"),
            _optional("summer_open", "date"),
            _optional("summer_close", "date"),
            Column("summer_midpoint_yr", required=False, maximum=0.58),
            _optional("winter_commercial_retained"),
            _optional("subsistence_retained"),
            _optional("subsistence_total"),
        ),
    ),
    TableSpec(
        "trawl",
        "Trawl surveys",
        (
            _YEAR,
            Column("survey", "survey"),
            Column("start", "date"),
            Column("end", "date"),
            _observation("abundance_thousands"),
            _CV,
        ),
        key_length=2,
        can_leave_out=True,
    ),
    TableSpec("cpue", "Standardized CPUE", (_YEAR, _observation("cpue"), _CV), can_leave_out=True),
    TableSpec(
        "length_compositions",
        "Length compositions",
        (
            Column("source", "source"),
            _YEAR,
            _optional("sample_size"),
            *(_optional(cell, "number") for cell in COMPOSITION_CELLS),
        ),
        key_length=2,
        can_leave_out=True,
    ),
    TableSpec(
        "tag_recoveries",
        "Tag recoveries",
        (
            Column("years_at_liberty", "integer", minimum=1, maximum=MAX_YEARS_AT_LIBERTY),
            Column("release_length", "integer"),
            _optional("sample_size"),
            *(_optional(cell, "number") for cell in RECAPTURE_CELLS),
        ),
        key_length=2,
        can_leave_out=True,
    ),
    TableSpec(
        "observed_discards", "Observed discards (crab)", (_YEAR, _observation("discards", "count")), can_leave_out=True
    ),
    TableSpec("winter_pot_cpue", "Winter pot survey CPUE", (_YEAR, _observation("cpue")), can_leave_out=True),
    TableSpec(
        "cpue_single_glm",
        "Single-GLM CPUE (models 19.x)",
        (_YEAR, _observation("cpue"), _observation("se")),
        can_leave_out=True,
    ),
    TableSpec(
        "length_classes",
        "Length classes",
        (
            Column("length_from_mm", "integer"),
            Column("midpoint_mm"),
            Column("weight_lb", positive=True, maximum=30),
            _share("proportion_legal"),
        ),
    ),
    TableSpec(
        "periods",
        "Years that start a new period",
        (Column("process", "choice", choices=PROCESSES), Column("first_year", "year")),
        key_length=2,
    ),
    TableSpec(
        "observer",
        "Discards: observer seasons",
        (_YEAR, *(Column(name, "count", required=name != "observed_female_crab") for name in _OBSERVER_COUNTS.split())),
        can_leave_out=True,
    ),
    TableSpec(
        "fishery_2022",
        "Discards: seasons without observers",
        (_YEAR, *(Column(name, "count") for name in _FISHERY_COUNTS), Column("abc_lb", "count", positive=True)),
    ),
    TableSpec(
        "discard_lengths",
        "Discards: observed sizes",
        (_YEAR, _SIZE_CLASS, _MEAN_WEIGHT, Column("discard_proportion")),
        key_length=2,
    ),
    TableSpec(
        "trawl_lengths_11",
        "Discards: trawl survey sizes",
        (_YEAR, _SIZE_CLASS, Column("trawl_proportion")),
        key_length=2,
    ),
    TableSpec(
        "curves_11",
        "Discards: selectivity and retention",
        (_SIZE_CLASS, _MEAN_WEIGHT, _share("selectivity"), _share("retention")),
    ),
    TableSpec(
        "projected_discard_ratio",
        "Discards: projected ratios",
        (
            _YEAR,
            _optional("projected_mortality_lb_per_retained_lb", "number"),
            _optional("retrospective_mortality_lb_per_retained_lb", "number"),
        ),
    ),
    TableSpec(
        SPECIFICATIONS,
        "Each year's OFL, ABC, GHL and catch",
        (
            Column("year", "year", crab_years=True),
            *(_million_lb(name, positive=True) for name in ("ofl", "abc")),
            *map(_million_lb, ("ghl", "retained", "total_catch")),
            Column("ofl_basis", "choice", required=False, choices=("total", "retained")),
            Column("standing", "choice", required=False, choices=("adopted", "proposed")),
            *(_million_lb(name, positive=True) for name in ("msst", "mmb", "bmsy")),
            Column("tier", "choice", required=False, choices=("4a", "4b", "4c")),
            *(Column(name, required=False, maximum=5) for name in ("f_ofl", "natural_mortality")),
            _optional("bmsy_years", "text"),
        ),
    ),
)

INPUT_TABLES = {spec.name: spec for spec in _SPECS}
_LEFT_OUT = TableSpec(
    "left_out",
    "Rows left out of the fit",
    (
        Column("table", "choice", choices=tuple(spec.name for spec in _SPECS if spec.can_leave_out)),
        Column("row", "text"),
    ),
    key_length=2,
)
TABLES = {**INPUT_TABLES, _LEFT_OUT.name: _LEFT_OUT}
