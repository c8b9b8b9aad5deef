import math

import pytest

from nsrkc_core import InputError, assess, fit, jitter, preset, profile, retrospective
from nsrkc_core.diagnostics.retrospective import Forecast, hindcast_mase, mohns_rho, one_year_on
from nsrkc_core.estimation import optimiser


def test_mohns_rho_on_a_worked_case():
    """Peels with data to 2002 and 2001 project 2003 and 2002: (+25% and -10%) / 2. A year earlier would give +75%."""
    full = {2000: 10, 2001: 10, 2002: 20, 2003: 40, 2004: 80}
    peels = [{2000: 10, 2001: 10, 2002: 30, 2003: 50}, {2000: 10, 2001: 20, 2002: 18}]
    assert mohns_rho(full, peels) == pytest.approx(0.075)


def test_rho_compares_each_peels_projection_with_the_same_year_of_the_full_fit(data, base):
    full = assess(base).mmb_by_year
    errors = [assess(fit(data, preset(last_year=year))).mmb / full[year + 1] - 1 for year in (2020, 2019)]
    assert retrospective(base, peels=2).mohns_rho == pytest.approx(sum(errors) / 2)


def test_mase_on_a_worked_case():
    forecasts = [Forecast("A", 2001, math.e, 1, math.e**3), Forecast("A", 2002, 1, math.e**2, math.e**-4)]
    assert hindcast_mase(forecasts) == pytest.approx({"A": (1 + 2) / (2 + 4)})


def test_a_hindcast_continues_the_peels_own_projection(data):
    peel = fit(data, preset(last_year=2016))
    # Not exactly: one more year changes the mean ratio that fills the missing subsistence totals.
    assert one_year_on(peel).february[:-1] == pytest.approx(peel.february, rel=1e-3)


def test_refits_that_fail_are_kept_counted_and_left_out(base, monkeypatch):
    monkeypatch.setattr(optimiser, "MAX_STEPS", 2)
    found = retrospective(base, peels=3)
    assert (len(found.peels), found.failed, found.mohns_rho, found.mase) == (3, 3, None, {})
    assert "No minimum" in found.peels[0].run.cause
    assert profile(base, points=3).failed == 3
    assert (jitter(base, starts=4).failed, jitter(base, starts=4).better_seed) == (4, None)


@pytest.mark.parametrize("peels", [0, 31, 10**9])
def test_the_peel_count_is_bounded(base, peels):
    with pytest.raises(InputError, match="peels must be between 1 and 30"):
        retrospective(base, peels=peels)


def test_a_profile_is_lowest_at_the_estimate(base):
    runs = list(profile(base, parameter="growth_sd", points=5).runs.values())
    assert min(runs, key=lambda run: run.nll["total"]) is runs[2]
    assert runs[2].nll == pytest.approx(base.nll, abs=1e-4)


def test_a_profile_over_m_is_the_fit_at_each_m(data, base):
    found = profile(base, low=0.15, high=0.25, points=3)
    assert found.runs[0.25].ofl == assess(fit(data, preset(natural_mortality=0.25))).ofl


def test_jitter_is_seeded_and_nothing_beats_the_base_fit(base):
    found = jitter(base, starts=12)
    assert jitter(base, starts=2, seed=11).runs == {seed: found.runs[seed] for seed in (11, 12)}
    assert found.better_seed is None
    assert found.at_same_minimum >= 6


def test_jitter_offers_the_better_minimum_of_a_short_series(data):
    local = fit(data, preset(last_year=2011))
    better = fit(data, preset(last_year=2011, start=jitter(local, starts=12).better_start))
    assert better.converged
    assert better.nll["total"] < local.nll["total"] - 10
