import numpy as np
import pytest

from nsrkc_core import assess, check_health, fit, hessian_draws, intervals, preset
from nsrkc_core.dataset.schema import COMPOSITION_CELLS, RECAPTURE_CELLS
from nsrkc_core.dataset.table import Table
from nsrkc_core.estimation import optimiser
from nsrkc_core.estimation.covariance import covariance
from nsrkc_core.estimation.fitting import hold
from nsrkc_core.model.model import Model
from tests.helpers import edited
from tests.reference import Reference


def messages(result, check):
    return " ".join(finding.message for finding in check_health(result) if finding.check == check)


def simulated(data, truth, seed):
    """Precise observations drawn around the reference model's predictions."""
    random, model = np.random.default_rng(seed), Reference(data, preset(), truth)

    def noisy(values):
        return np.array(values) * np.exp(random.normal(0, 0.03, len(values)))

    def sampled(expected):
        return [random.multinomial(5000, own.ravel() / own.sum()) for own in expected]

    trawl, cpue, discards, lengths, tags = map(
        data.frame, ("trawl", "cpue", "observed_discards", "length_compositions", "tag_recoveries")
    )
    trawl["abundance_thousands"] = noisy(model.trawl(data.records("trawl")))
    cpue["cpue"] = noisy(model.cpue(data.records("cpue")))
    discards["discards"] = noisy(model.discards(data.records("observed_discards")))
    samples = [
        ("trawl" if "trawl" in row["source"] else row["source"], [row]) for row in data.records("length_compositions")
    ]
    lengths[list(COMPOSITION_CELLS)] = sampled(model.seen(*sample) for sample in samples)
    tags[list(RECAPTURE_CELLS)] = sampled(model.recaptures(data.records("tag_recoveries")))
    frames = {"trawl": trawl.assign(cv=0.03), "cpue": cpue.assign(cv=0.03), "observed_discards": discards}
    frames |= {"length_compositions": lengths.assign(sample_size=5000), "tag_recoveries": tags.assign(sample_size=5000)}
    for name, frame in frames.items():
        data = data.with_frame(name, frame)
    return data, model


@pytest.mark.parametrize("seed", [1, 2])
def test_known_parameters_are_recovered_from_simulated_data(data, base, seed):
    moved = {"large_crab_mortality_multiplier": 2.6, "growth_sd": 4.4, "growth_intercept": 11.0}
    moved |= {
        "nmfs_trawl_catchability": 0.6,
        "log_molting_l50": 4.8,
        "log_mean_recruitment": 6.6,
        "log_trawl_selectivity_slope": -3,
    }
    observed, truth = simulated(data, base.estimates | moved, seed)
    sizes = {f"{kind}_sample_share": 1 for kind in ("trawl", "pot", "tag")}
    result = fit(observed, preset(trawl_sample_cap=5000, pot_sample_cap=5000, discard_cv=0.03, kappa=1e-6, **sizes))
    assert result.converged
    for name, value in moved.items():
        assert abs(result.estimates[name] - value) < 4 * result.standard_errors[name], name
        assert result.standard_errors[name] < 0.1 * abs(value), name
    assert assess(result).mmb == pytest.approx((truth.projected * base.model.weights)[:, 3:].sum() / 1000, rel=0.03)


def test_a_fixed_parameter_stays_and_deviations_still_sum_to_zero(data, base):
    result = fit(data, preset(fixed={"growth_sd": 4.2, "recruitment_deviation_2020": 0.5}))
    assert result.converged
    assert (result.estimates["growth_sd"], result.estimates["recruitment_deviation_2020"]) == (4.2, 0.5)
    assert result.parameter_count == base.parameter_count - 2
    assert sum(value for name, value in result.estimates.items() if "deviation" in name) == pytest.approx(0, abs=1e-9)


def test_every_parameter_can_be_fixed_at_once(data, base):
    result = fit(data, preset(fixed=base.estimates))
    assert (result.converged, result.parameter_count) == (True, 0)
    assert result.nll == pytest.approx(base.nll)


def test_a_standard_error_matches_the_curvature_of_the_profile(data, base):
    name = "large_crab_mortality_multiplier"
    nearby = [base.estimates[name] + step * base.standard_errors[name] for step in (-0.2, 0.2)]
    rises = [fit(data, preset(fixed={name: value})).nll["total"] - base.nll["total"] for value in nearby]
    assert np.mean(rises) == pytest.approx(0.5 * 0.2**2, rel=0.02)
    assert np.diag(base.correlations()) == pytest.approx(1)


def test_delta_method_errors_match_draws_of_the_parameters(base):
    objective, small = base.objective(), 0.01  # small steps, where the model is linear
    normal = np.random.default_rng(0).standard_normal((3000, base.covariance_factor.shape[1]))
    february = objective.populations(objective.start + small * normal @ base.covariance_factor.T).february
    mmb = (february * base.model.weights)[..., 3:].sum(axis=(2, 3)) / 1000
    found = intervals(base)
    assert found["mmb_by_year"].standard_error == pytest.approx(mmb.std(axis=0) / small, rel=0.06)
    assert found["bmsy"].standard_error == pytest.approx(mmb[:, 4:].mean(axis=1).std() / small, rel=0.06)
    assert np.quantile(hessian_draws(base)["mmb"], [0.025, 0.975]) == pytest.approx(found["mmb"][2:], rel=0.02)


def test_health_names_bounds_and_uninformed_parameters(data, base):
    assert "log trawl selectivity slope" in messages(base, "Bounds")
    assert "recruit length logit 64 mm" in messages(base, "Bounds")
    short = fit(data, preset(last_year=2009))
    assert short.converged
    assert "NBS trawl catchability" in messages(short, "Uninformed parameters")
    assert "winter retention" in messages(short, "Uninformed parameters")
    assert np.isfinite(intervals(short)["mmb"].standard_error)


def test_a_fit_on_the_floor_has_failed_and_keeps_its_estimates(data):
    result = fit(
        edited(data, "catch", "1976", summer_retained=9e6, summer_midpoint_yr=0.1),
        preset(fixed={"log_initial_abundance": 8}),
    )
    assert not result.converged
    assert "more crab than there are in 1976" in messages(result, "Floors")
    assert np.isfinite(list(result.estimates.values())).all()
    assert intervals(result) == {}


def test_an_empty_growth_row_is_reported(data):
    result = fit(data, preset(fixed={"growth_sd": 0.5, "growth_intercept": 20, "growth_slope": 20}))
    assert not result.converged
    assert "grow into no length class" in messages(result, "Floors")


def test_a_search_that_stops_early_has_failed(monkeypatch):
    monkeypatch.setattr(optimiser, "MAX_STEPS", 3)
    result = fit()
    assert not result.converged
    assert "No minimum was found" in messages(result, "Convergence")


def test_bad_and_flat_hessians_name_their_parameters():
    ranges, inside = np.ones(3), np.zeros(3, dtype=bool)
    saddle, flat = (covariance(np.diag([50.0, middle, 50.0]), ranges, inside) for middle in (-5, 0))
    assert saddle.factor is None
    assert saddle.culprits.tolist() == flat.culprits.tolist() == [False, True, False]
    assert flat.factor @ flat.factor.T == pytest.approx(np.diag([0.02, 1, 0.02]))


def test_holding_moves_only_what_is_moved(data, base):
    assert hold(base.model, base.estimates).nll == pytest.approx(base.nll)
    held = hold(Model(data, preset()), base.estimates, {"nbs_trawl_catchability": 0.5})
    assert {term for term in base.nll if abs(held.nll[term] - base.nll[term]) > 1e-9} == {"TSA", "total"}
    assert not held.converged


@pytest.mark.parametrize("table", ["cpue", "observed_discards", "winter_pot_cpue", "periods", "observer"])
def test_a_whole_table_may_be_empty(data, table):
    assert fit(data.with_tables([Table(table)])).converged


def test_a_search_that_runs_out_of_steps_goes_on_from_a_fresh_hessian(base, monkeypatch):
    monkeypatch.setattr(optimiser, "MAX_STEPS", 20)
    assert fit().nll["total"] == pytest.approx(base.nll["total"], abs=1e-8)
    monkeypatch.setattr(optimiser, "ATTEMPTS", 1)
    assert not fit().converged
