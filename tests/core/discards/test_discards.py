import pytest

from nsrkc_core import InputError, discards_with_observers, discards_without_observers, fit, preset
from nsrkc_core.dataset.table import Table
from nsrkc_core.discards.overage import overage_options
from nsrkc_core.discards.printed import printed_values
from nsrkc_core.discards.unobserved import Cause, Summer, latest_fishery, mortality_estimates
from nsrkc_core.published import published_rows
from tests.helpers import edited

PRINTED_STEP = {
    "r_d": 0.01,
    "w_dis_lb": 0.01,
    "r_squared": 0.01,
    "total_catch_million_lb": 0.01,
    "intercept": 1e-4,
    "slope": 1e-3,
}


def input_rounding(row):
    """How far, as a share, the rounding of a row's printed inputs can move it."""
    if row["table"] == "11" or row["method"] == "Trawl":  # size shares have two decimals, and some are 0.01
        return 0.065 if row["year"] == 2022 else 0.012
    return 0.02 if row["quantity"] == "intercept" else 0.0025


@pytest.mark.parametrize(
    ("row", "value"),
    list(zip(published_rows("discards"), printed_values(), strict=True)),
    ids=[f"{value.table} {value.year} {value.method} {value.quantity}" for value in printed_values()],
)
def test_every_printed_discard_value(row, value):
    assert value.recomputed == pytest.approx(row["recomputed"], abs=6e-6)
    assert bool(value.erratum) == (row["status"] == "erratum")
    if row["status"] != "erratum":
        half_step = PRINTED_STEP.get(row["quantity"], 1) / 2
        slack = input_rounding(row) * abs(row["printed"]) if row["status"] == "rounding" else 0
        assert abs(value.recomputed - row["printed"]) <= half_step + slack


def test_no_method_exceeds_the_2022_abc_and_the_negative_one_is_flagged(data):
    rows = discards_without_observers(data)
    assert [row.exceeds_abc for row in rows] == [False] * 15
    assert [(row.method, round(row.mortality_lb)) for row in rows if row.message] == [("Average Sub", -272)]


def test_a_typed_in_season_can_exceed_its_abc(data):
    rows = discards_without_observers(data, latest_fishery(data).replace(abc_lb=378_000))
    assert {row.method for row in rows if row.exceeds_abc} == {"Regression Sub", "Trawl"}


def test_the_older_correction_uses_the_unobserved_vessels(data):
    rows = {
        (r.method, r.basis): r.discards for r in discards_with_observers(data, older_correction=True) if r.year == 2012
    }
    scale = (161113 - 52185) / (10041 - 3595) / (52185 / 3595)
    assert rows["LNR2", "numbers"] == pytest.approx(scale * 1202 / 82 * 10041)
    assert rows["Sub2", "numbers"] == pytest.approx(scale * 2314 / 82 * 10041 - 161113)
    assert rows["LNR", "numbers"] == pytest.approx(147186.366)


@pytest.mark.parametrize(
    ("column", "cause"), [("fleet_pot_lifts", "no pot lifts"), ("fleet_retained_crab", "no retained crab")]
)
def test_a_season_without_effort_or_catch_gets_a_message(data, column, cause):
    for row in discards_without_observers(data, latest_fishery(data).replace(**{column: 0})):
        assert (row.mortality_lb, row.exceeds_abc) == (None, None)
        assert cause in row.message


def test_an_observer_season_without_pot_lifts_gets_a_message(data):
    changed = edited(data, "observer", "2015", observed_pot_lifts=0)
    rows = [row for row in discards_with_observers(changed) if row.year == 2015 and row.method != "Ratio"]
    assert {(row.mortality_lb, row.message) for row in rows} == {(None, "no pot lifts were observed")}
    assert all(row.mortality_lb is not None for row in discards_without_observers(changed))
    with pytest.raises(InputError, match="LNR cannot feed the model in 2015"):
        fit(changed, preset(discard_series="LNR"))


def test_without_any_observer_season_only_the_trawl_method_works(data):
    rows = discards_without_observers(data.with_tables([Table("observer")]))
    assert [row.method for row in rows if row.mortality_lb is not None] == ["Trawl"]


def test_the_four_overage_options(data):
    trawl, landed = discards_without_observers(data)[-1], 317_173 + 22_000
    options = overage_options(latest_fishery(data), trawl, 0.058)
    assert [option.catch_lb for option in options] == pytest.approx([landed, 383_404, 1.058 * landed, 383_404], abs=1)
    assert [option.limit_lb for option in options] == pytest.approx([378_072, 400_000, 400_000, 427_375], abs=2)
    assert [option.exceeded for option in overage_options(latest_fishery(data), trawl, None)] == [
        None,
        False,
        None,
        None,
    ]


def test_the_methods_that_need_no_pot_lifts_give_the_same_without_them(data):
    fishery = latest_fishery(data)
    summer = Summer(fishery.year, None, fishery.fleet_retained_crab, fishery.fleet_retained_lb)
    estimates = mortality_estimates(data, summer, 0.2)
    waiting = {row.method for row in estimates if row.cause is Cause.POT_LIFTS_UNKNOWN}
    assert waiting == {"Average LNR", "Average Sub", *(f"Regression {name}" for name in ("LNR", "LNR2", "Sub", "Sub2"))}
    with_lifts = {row.method: row.mortality_lb for row in discards_without_observers(data) if row.method not in waiting}
    assert {row.method: row.mortality_lb for row in estimates if not row.cause} == with_lifts
