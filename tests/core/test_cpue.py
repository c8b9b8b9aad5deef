import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf

from nsrkc_core import InputError, fit, standardize_cpue
from tests.helpers import ROOT, simulated_tickets


@pytest.fixture
def standardize(tmp_path):
    def run(frame, **options):
        frame.to_csv(tmp_path / "tickets.csv", index=False, **options)
        return standardize_cpue(tmp_path / "tickets.csv")

    return run


def test_known_year_effects_are_recovered_where_the_arithmetic_index_is_biased(standardize):
    tickets, effects = simulated_tickets()
    found = standardize(tickets)
    for period in ("1994-2007", "2008-2019"):
        rows = [row for row in found.index if row.period == period]
        truth = np.array([effects[row.year] for row in rows]) - np.mean([effects[row.year] for row in rows])
        assert np.log([row.standardized for row in rows]) == pytest.approx(truth, abs=0.08)
        assert np.abs(np.log([row.arithmetic for row in rows]) - truth).max() > 0.12
        assert {"add vessel", "add area group"} <= {step.change for step in found.steps if step.period == period}


def test_the_index_its_errors_and_aic_agree_with_statsmodels(standardize):
    tickets, _ = simulated_tickets(years=range(2008, 2016))
    found, dates = standardize(tickets), pd.to_datetime(tickets.landing_date)
    frame = tickets.assign(y=np.log(tickets.crab / tickets.pot_lifts), year=dates.dt.year, month=dates.dt.month)
    frame = frame.assign(week=(dates.dt.day_of_year - 1) // 7, area_group=tickets.stat_area)
    factors = [step.change.removeprefix("add ").replace(" ", "_") for step in found.steps[1:]]
    peer = smf.ols("y ~ 0 + " + " + ".join(f"C({name})" for name in ["year", *factors]), frame).fit()
    contrasts = np.hstack([np.eye(8) - 1 / 8, np.zeros((8, len(peer.params) - 8))])
    assert np.log([row.standardized for row in found.index]) == pytest.approx(peer.t_test(contrasts).effect)
    assert [row.standard_error for row in found.index] == pytest.approx(peer.t_test(contrasts).sd)
    assert found.steps[-1].aic == pytest.approx(peer.aic + 2)  # statsmodels does not count the variance
    alone = smf.ols("y ~ 0 + C(year)", frame).fit().params.to_numpy()
    assert np.log([row.year_only for row in found.index]) == pytest.approx(alone - alone.mean())


def test_cleaning_and_censoring_are_counted(standardize):
    tickets, _ = simulated_tickets(years=range(2008, 2016))
    split, empty = (
        tickets[:3],
        tickets[:4].assign(ticket=list("ABCD"), pot_lifts=[0, None, 5, 5], crab=[9, 9, 0, 9], pounds=[9, 9, 9, 0]),
    )
    five_years = tickets[tickets.landing_date < "2013"].assign(vessel="NEWCOMER")
    five_deliveries = tickets.groupby(tickets.landing_date.str[:4]).head(5).assign(vessel="OCCASIONAL")
    extra = len(five_years) + len(five_deliveries)
    counts = list(standardize(pd.concat([tickets, split, empty, five_years, five_deliveries])).counts.values())
    assert counts == [len(tickets) + 7 + extra, len(tickets) + 4 + extra, 4, extra, len(tickets)]


def test_early_vessels_need_only_three_years(standardize):
    tickets, _ = simulated_tickets(per_vessel_year=1, years=range(1980, 1983))
    assert standardize(tickets).counts["Fitted"] == len(tickets)
    with pytest.raises(InputError, match="no period has enough tickets"):
        standardize(tickets[tickets.landing_date < "1982"])


def test_another_spelling_gives_the_same_index(standardize):
    tickets, _ = simulated_tickets(years=range(2008, 2016))
    typed = tickets.assign(
        landing_date=pd.to_datetime(tickets.landing_date).dt.strftime("%m/%d/%y"), vessel=tickets.vessel.str.lower()
    )
    typed.columns = [
        "Fish Ticket Number",
        "VSL",
        "PF",
        "Statistical Area",
        "Landing Date",
        "Effort",
        "Crab Numbers",
        "Crab Pounds",
    ]
    assert standardize(typed, sep=";", encoding="utf-16") == standardize(tickets)


def test_a_bad_ticket_is_named_by_row_and_column(standardize):
    tickets, _ = simulated_tickets(years=range(2008, 2016))
    tickets.loc[4, "crab"] = -3
    with pytest.raises(InputError, match=r"tickets\.csv, table fish tickets, row 6, column crab: the number is neg"):
        standardize(tickets)


def test_the_index_replaces_only_its_own_period(standardize, data):
    changed = standardize(simulated_tickets(years=range(2008, 2016))[0]).applied_to(data)
    assert changed["cpue"].column("year")[-9:] == list(range(2007, 2016))
    assert changed["cpue"].rows[:30] == data["cpue"].rows[:30]
    assert fit(changed).converged


def test_a_workbook_gives_the_same_index_unless_a_stray_cell_makes_it_huge(standardize, tmp_path):
    tickets, _ = simulated_tickets(years=range(2008, 2016))
    typed = tickets.astype({"stat_area": int, "landing_date": "datetime64[s]"})
    typed.to_excel(book := tmp_path / "tickets.xlsx", index=False, startrow=2, startcol=1)
    assert standardize_cpue(book) == standardize(tickets)
    with pd.ExcelWriter(book, mode="a") as writer:
        writer.book.active["XFD1048576"] = "stray"
    with pytest.raises(InputError, match="spans more than the limit"):
        standardize_cpue(book)


@pytest.mark.parametrize(
    ("sample", "years"), [("tickets_year_without_effort.csv", "2019"), ("tickets_part_of_period.csv", "2008-2013")]
)
def test_the_years_that_an_index_removes_are_named_before_and_after(data, sample, years):
    found = standardize_cpue(ROOT / "tests" / "samples" / sample)
    changed = found.applied_to(data)
    assert f"removes the CPUE of {years}:" in found.notes[-1]
    assert f"removed the CPUE of {years}," in changed.notes[-1]
    assert set(found.removed_years(data)) == set(data["cpue"].column("year")) - set(changed["cpue"].column("year"))
    assert found.removal_notes(changed) == []


def test_parts_on_two_scales_are_not_put_under_one_catchability(standardize, data):
    periods = data.frame("periods")
    joined = data.with_frame("periods", periods[periods.process != "cpue_catchability"])
    with pytest.raises(InputError, match="1994-2007 and 2008-2019 were standardized apart"):
        standardize(simulated_tickets()[0]).applied_to(joined)


@pytest.mark.parametrize(
    ("column", "cell", "cause"),
    [
        ("crab", "F/V 4711", "this is not a number"),
        ("crab", "Err:4711", "this is not a number"),
        ("landing_date", "Err:4711", "this cannot be read"),
        ("vessel", "NA", "a value is needed"),
        ("crab", "-4711", "the number is negative"),
        ("pounds", "4711e99", "the number is too large"),
        ("landing_date", "F/V 4711", "this is not a date: write it as 2021-07-19 or 7/19/2021"),
        ("landing_date", "4711-07-01", "the date is outside the years"),
    ],
)
def test_a_bad_ticket_is_never_quoted(standardize, column, cell, cause):
    tickets = simulated_tickets(years=[2008])[0].astype(object)
    tickets.loc[4, column] = cell
    with pytest.raises(InputError, match=f"row 6, column {column}: {cause}") as raised:
        standardize(tickets)
    assert "4711" not in str(raised.value)
