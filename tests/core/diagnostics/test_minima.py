import pickle

import pytest

from nsrkc_core import HarvestRule, assess, fit, lower_minima, preset
from nsrkc_core.diagnostics.minima import describe_minima, search_minima
from nsrkc_core.diagnostics.starts import STARTS, other_starts
from nsrkc_core.estimation import optimiser
from nsrkc_core.estimation.fitting import hold
from nsrkc_core.model.model import Model
from nsrkc_core.model.presets import PRESETS


def test_nothing_is_lower_than_the_published_fit_and_each_start_is_announced(base):
    shares = []
    assert lower_minima(base, progress=shares.append) == []
    assert shares == [done / len(STARTS) for done in range(len(STARTS))]


@pytest.mark.parametrize(
    ("changes", "nll", "ofl", "words"),
    [
        (
            {"last_year": 2011},
            248.85,
            0.481,
            "summer retention to 2007 reaching one half at 78 mm, though legal size is about 104 mm; small crab",
        ),
        (
            {"natural_mortality": 0.1},
            359.82,
            0.429,
            "winter retention reaching one half at 149 mm, though legal size is about 104 mm",
        ),
        (
            {"weight_tag": 4},
            570.05,
            0.298,
            "winter retention reaching one half at 156 mm and summer retention to 2007 reaching one half at 78 mm",
        ),
    ],
)
def test_known_minima_are_found_described_and_can_be_adopted(data, changes, nll, ofl, words):
    minima = lower_minima(fit(data, preset(**changes)))
    assert minima[0].nll == pytest.approx(nll, abs=0.005)
    assert minima[0].ofl["length_independent"] == pytest.approx(ofl, abs=0.001)
    assert minima[0].differs.startswith(words)
    assert [round(found.nll, 2) for found in minima] == sorted({round(found.nll, 2) for found in minima})
    for found in minima:
        adopted = fit(data, preset(**changes, start=found.start))
        assert (adopted.nll["total"], assess(adopted).mmb) == pytest.approx((found.nll, found.mmb), abs=1e-4)


def test_a_search_repeats_can_be_stored_and_serves_any_rule(data):
    local = fit(data, preset(last_year=2011))
    stored = pickle.loads(pickle.dumps(search_minima(local)))
    assert describe_minima(local, stored, None).lower == lower_minima(local)
    halved = describe_minima(local, stored, HarvestRule(gamma=0.5)).lower[0]
    assert halved.ofl["length_independent"] == pytest.approx(0.481 / 2, rel=0.1)


def test_the_default_start_is_tried_after_a_worse_one_is_adopted(data, base):
    start = {"log_winter_retention_l50_from_2008": 5.02, "log_winter_retention_slope_from_2008": -2.3}
    adopted = fit(data, preset(start=start))
    assert other_starts(adopted.model)[0].tolist() == base.model.start.tolist()
    assert lower_minima(adopted)[0].nll == pytest.approx(base.nll["total"])


@pytest.mark.parametrize("model", PRESETS)
def test_the_starts_suit_every_preset_and_leave_fixed_parameters_alone(data, model):
    laid_out = Model(data, preset(model, fixed={"growth_sd": 3.9}))
    starts = other_starts(laid_out)
    assert len(starts) >= 3
    for start in starts:
        assert start[laid_out.positions["growth_sd"]] == 3.9
        assert all(p.lower <= value <= p.upper for p, value in zip(laid_out.parameters, start, strict=True))


def test_any_converged_minimum_is_offered_for_a_failed_fit_and_none_for_a_held_one(data, base, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(optimiser, "MAX_STEPS", 2)
        failed = fit(data)
        assert lower_minima(failed) == []
    assert lower_minima(failed)[0].nll < 350
    assert lower_minima(hold(base.model, base.estimates, {"growth_sd": 9})) == []
