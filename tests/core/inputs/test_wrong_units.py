import pytest

from nsrkc_core import load_dataset
from nsrkc_core.dataset.table import Table
from nsrkc_core.inputs.sheets.units import LB_PER_KG, scaled
from nsrkc_core.inputs.sheets.wrong_units import unit_doubts
from tests.helpers import shared

DATES = ("2022-06-15", "2022-07-24")


@pytest.mark.parametrize(
    ("name", "column", "factor"),
    [
        ("trawl", "abundance_thousands", 1e3),
        ("trawl", "abundance_thousands", 1e-3),
        ("trawl", "cv", 100),
        ("cpue", "cv", 100),
        ("catch", "summer_retained", 1e-3),
        ("catch", "summer_retained", 1e-6),
        ("catch", "summer_retained", 3),
        ("catch", "summer_pot_lifts", 1e-3),
        ("catch", "subsistence_total", 1e-3),
        ("catch", "summer_midpoint_yr", 365),
        ("observed_discards", "discards", 1e-3),
        ("length_classes", "weight_lb", 1 / LB_PER_KG),
        ("length_classes", "weight_lb", 1e3 / LB_PER_KG),
        ("length_classes", "proportion_legal", 100),
        ("observer", "fleet_retained_lb", 1 / LB_PER_KG),
        ("observer", "fleet_retained_lb", 1e-3 / LB_PER_KG),
        ("observer", "fleet_retained_lb", 1e-3),
        ("observer", "fleet_retained_crab", 1e-3),
        ("fishery_2022", "abc_lb", 1e-6),
        ("fishery_2022", "fleet_retained_lb", 1 / LB_PER_KG),
        ("discard_lengths", "mean_weight_lb", 1 / LB_PER_KG),
        ("curves_11", "selectivity", 100),
    ],
)
def test_a_column_in_another_unit_converts_back(data, name, column, factor):
    wrong = scaled(data[name], column, factor, data[name].keys)
    (doubt,) = unit_doubts(data, wrong)
    assert doubt.converted(wrong).column(column) == pytest.approx(data[name].column(column))


@pytest.mark.parametrize(
    ("name", "row", "column", "right"),
    [
        ("trawl", (2022, "NBS", *DATES, 2_100_000, 0.3), "abundance_thousands", 2100),
        ("catch", (2022, 125, 5000, *DATES, None, 0, 0, 0), "summer_retained", 125_000),
        ("catch", (2022, 125_000, 5, *DATES, None, 0, 0, 0), "summer_pot_lifts", 5000),
        ("catch", (2022, 0, 0, None, None, None, 2.5, 0, 0), "winter_commercial_retained", 2500),
        ("fishery_2022", (2023, 5000, 125_000, 350, 20_000, 400_000), "fleet_retained_lb", 350_000),
    ],
)
def test_one_new_year_is_converted_alone(data, name, row, column, right):
    table = Table(name, (*data[name].rows, row))
    (doubt,) = unit_doubts(data, table)
    assert doubt.converted(table).column(column) == [*data[name].column(column), right]


@pytest.mark.parametrize("row", [(2022, 130, 60, *DATES, None, 3, 12, 20), (2019, 300, 200, *DATES, None, 10, 15, 20)])
def test_a_collapse_of_the_catch_is_not_doubted(data, row):
    assert unit_doubts(data, Table("catch", (row,))) == []


def test_putting_a_wrong_unit_right_is_not_doubted(data):
    right = scaled(data["trawl"], "abundance_thousands", 1.01, data["trawl"].keys)
    assert unit_doubts(data.with_tables([scaled(right, "abundance_thousands", 1e3, right.keys)]), right) == []


@pytest.mark.real_files
@pytest.mark.parametrize("file", ["nsrkc23.dat", "nsrkc24.dat"])
def test_real_data_are_not_doubted(data, file):
    assert [doubt for table in load_dataset(shared(f"gmacs/{file}")).tables for doubt in unit_doubts(data, table)] == []
