import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import brentq

from nsrkc_core import (
    HarvestRule,
    InputError,
    assess,
    buffer_for_p_star,
    fit,
    hessian_draws,
    intervals,
    p_star,
    preset,
    project,
    units,
)
from nsrkc_core.harvest import tier4
from nsrkc_core.harvest.assessment import assess_stock
from nsrkc_core.harvest.ghl import guideline, highest_harvest_rate
from nsrkc_core.harvest.removals import model_discard_mortality_lb, removals
from nsrkc_core.harvest.stock import published_stock
from nsrkc_core.published import published_rows
from tests.reference import Reference


def test_the_published_worksheet_is_reproduced():
    status = assess_stock(published_stock(), HarvestRule())
    assert list(status.ofl.values()) == pytest.approx([0.6825, 1.0057], abs=5e-5)
    for row in published_rows("ofl_worksheet_2023"):
        sheet, at = status.worksheets[row["rule"]], int(row["size_class_lower_mm"] - 64) // 10
        assert sheet.fraction_caught[at] == pytest.approx(row["printed_harvest_fraction"], abs=0.006)
        assert 1000 * sheet.retained[at] == pytest.approx(row["printed_ofl_retained_thousand_lb"], abs=3)


@given(st.floats(0.01, 2), st.floats(0.02, 1), st.floats(0, 1))
def test_the_fraction_caught_is_that_of_two_seasons_worked_directly(f, m, winter_share):
    """Winter catch, then 0.42 years of M, then summer catch must leave exp(-F - 0.42 M) of the crab."""

    def surplus(catch):
        return (1 - winter_share * catch) * np.exp(-0.42 * m) - (1 - winter_share) * catch - np.exp(-f - 0.42 * m)

    assert tier4.fraction_caught(f, m, winter_share) == pytest.approx(brentq(surplus, 0, 1), abs=1e-9)


@pytest.mark.parametrize(
    ("ratio", "tier", "scale"),
    [
        (2, "4a", 1),
        (1 + 1e-9, "4a", 1),
        (1, "4b", 1),
        (0.55, "4b", 0.5),
        (0.25 + 1e-9, "4b", 1 / 6),
        (0.25, "4c", 0),
        (0.01, "4c", 0),
    ],
)
def test_the_tiers_at_their_edges(ratio, tier, scale):
    assert tier4.tier(ratio, HarvestRule()) == tier
    assert tier4.control_scale(ratio, HarvestRule()) == pytest.approx(scale)


def test_in_tier_4c_there_is_no_catch_and_no_matching_buffer():
    status = assess_stock(published_stock()._replace(given_bmsy=50.0), HarvestRule())
    assert (status.tier, *status.ofl.values(), status.matching_buffer("length_dependent")) == ("4c", 0, 0, None)


def test_the_matching_buffer_equalises_the_abcs(base):
    status = assess(base, HarvestRule(buffer_length_dependent=assess(base).matching_buffer("length_dependent")))
    assert status.abc["length_dependent"] == pytest.approx(status.abc["length_independent"])


def test_bmsy_is_the_mean_over_the_chosen_years(base):
    mmb = assess(base).mmb_by_year
    assert assess(base).bmsy == pytest.approx(np.mean([mmb[year] for year in range(1980, 2023)]))
    assert assess(base, HarvestRule(bmsy_first_year=2000, bmsy_last_year=2001)).bmsy == pytest.approx(
        (mmb[2000] + mmb[2001]) / 2
    )
    with pytest.raises(InputError, match="B_MSY years must include"):
        assess(base, HarvestRule(bmsy_first_year=2030))


def test_the_base_m_stays_the_setting_when_m_is_estimated_by_length(data):
    result = fit(data, preset("22.1"))
    sheets = assess(result).worksheets
    assert sheets["length_independent"].f_ofl == pytest.approx([0.18] * 8)
    assert sheets["length_dependent"].f_ofl == pytest.approx(result.curves[0])


def test_the_maturity_table_has_the_published_tiers(base):
    for row in published_rows("maturity_cutoff"):
        status = assess(base, HarvestRule(maturity_mm=row["cutoff_mm"]))
        assert (status.tier, status.bmsy) == (row["tier"], pytest.approx(row["bmsy_million_lb"], rel=0.05))


def test_the_state_harvest_rate_steps_and_the_abc_caps_the_ghl(base):
    assert [highest_harvest_rate(legal) for legal in (1.249, 1.25, 1.999, 2, 3, 3.001)] == [
        0,
        0.07,
        0.07,
        0.13,
        0.13,
        0.15,
    ]
    status = assess(base)
    level = guideline(status, "length_independent")
    assert level.ghl == pytest.approx(0.6 * status.worksheets["length_independent"].retained.sum())
    assert (level.winter, level.summer) == pytest.approx((0.08 * level.ghl, 0.92 * level.ghl))
    assert guideline(assess(base, HarvestRule(gamma=5)), "length_dependent").ghl == pytest.approx(
        0.15 * level.legal_biomass
    )


def test_removals_match_the_reference(data, base):
    model, weights, taken = Reference(data, preset(), base.estimates), base.model.weights, removals(base)
    dead_lb = 0.2 * 1000 * (model.D[2014 - 1976] * weights).sum()
    assert model_discard_mortality_lb(base, 2014, 129657) == pytest.approx(dead_lb)
    assert taken.summer_discard_mortality[2014 - 1976] == pytest.approx(dead_lb / 1e6)
    exploitable = (model.seen("summer_retained", [{"year": 1977}]) * weights).sum()  # a year with no winter catch
    assert taken.realised_f[1] == pytest.approx(
        -np.log(1 - ((model.C[1] + 0.2 * model.D[1]) * weights).sum() / exploitable)
    )


def test_p_star_and_its_buffer_are_inverses(base):
    draws, ofl = hessian_draws(base)["ofl_length_dependent"], assess(base).ofl["length_dependent"]
    assert p_star(draws, ofl) == pytest.approx(0.5, abs=0.02)
    assert p_star(draws, (1 - buffer_for_p_star(draws, ofl, 0.2)) * ofl) == pytest.approx(0.2, abs=0.001)


def test_realised_f_counts_the_biomass_of_the_ofl_in_winter(base):
    assert removals(base).realised_f[base.model.years.index(2015)] == pytest.approx(0.18, abs=0.005)


def test_a_p_star_never_puts_the_abc_above_the_ofl():
    draws = np.linspace(0.8, 1.8, 101)
    assert [buffer_for_p_star(draws, 1.0, wanted) for wanted in (0.1, 0.49)] == [pytest.approx(0.1), 0]


def test_conversions_between_crab_pounds_and_tonnes():
    assert units.crab_to_million_lb(np.array([500.0]), np.array([3.0])) == pytest.approx([1.5])
    assert units.lb_to_tonnes(2204.62262) == pytest.approx(1)
    assert units.million_lb_to_tonnes(1.0) == pytest.approx(453.59237)


@pytest.mark.parametrize("model", ["21.0", "gmacs"])
def test_a_cap_in_the_ofls_one_place_reaches_every_number(model, monkeypatch):
    """The recipe in docs/code.md."""
    result, cap, uncapped = fit(None, preset(model)), 0.3, tier4.worksheet

    def worksheet(*given):
        sheet = uncapped(*given)
        return sheet.times(cap / np.maximum(sheet.total, cap))

    monkeypatch.setattr(tier4, "worksheet", worksheet)
    status, name = assess(result), "length_dependent"
    assert (status.ofl[name], status.abc[name]) == pytest.approx((cap, 0.6 * cap))
    assert intervals(result)[f"ofl_{name}"].high == pytest.approx(cap)
    assert hessian_draws(result)[f"ofl_{name}"].max() == pytest.approx(cap)
    assert max(status.retained_abc(name), project(result, replicates=20).rules[name].retained.max()) < 0.6 * cap


def test_draws_take_any_seed_that_numpy_does(base):
    def mmb(seed):
        return hessian_draws(base, count=10, seed=seed)["mmb"].tolist()

    generator = np.random.default_rng(7)
    assert mmb(7) == mmb(7) == mmb([7]) == mmb(generator)
    assert mmb(generator) != mmb(7)
    assert mmb(None) != mmb(None)
