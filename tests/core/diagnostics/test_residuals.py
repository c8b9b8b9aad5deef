import numpy as np
import pytest
from scipy import stats
from statsmodels.sandbox.stats.runs import runstest_1samp

from nsrkc_core import composition_residuals, fit, index_residuals, preset, reweighted, weight_multipliers
from nsrkc_core.diagnostics import statistics
from nsrkc_core.diagnostics.residuals import CompositionResiduals
from nsrkc_core.diagnostics.weighting import francis_multiplier, mcallister_ianelli_multiplier


def multinomial_samples(base, true_size, assumed_size, group="winter_pot", copies=20):
    predicted = np.tile(composition_residuals(base, group).predicted, (copies, 1))
    observed = (
        np.random.default_rng(0).multinomial(true_size, predicted / predicted.sum(axis=1, keepdims=True)) / true_size
    )
    rows = list(range(len(observed)))
    return CompositionResiduals(
        rows, rows, observed, predicted, np.full(len(rows), float(assumed_size)), base.model.midpoints
    )


@pytest.mark.parametrize(("group", "size"), [("winter_pot", 10), ("trawl", 20), ("summer_retained", 200)])
def test_osa_residuals_of_data_from_the_model_are_standard_normal(base, group, size):
    residuals = multinomial_samples(base, size, size, group).one_step_ahead(seed=1)
    assert residuals.shape[1] == 15
    assert stats.kstest(residuals.ravel(), "norm").pvalue > 0.01
    assert abs(np.corrcoef(residuals[:, 4], residuals[:, 5])[0, 1]) < 0.12


def test_osa_residuals_show_overdispersion(base):
    assert multinomial_samples(base, 20, 200).sdnr.value > 1.5


def test_a_count_that_the_model_rules_out_has_no_residual():
    residuals = statistics.one_step_ahead(np.array([[2.0, 1, 1, 0]]), np.array([[0.5, 0.5, 0, 0]]), 0)
    assert np.isnan(residuals).tolist() == [[False, True, True]]


def test_multipliers_recover_the_true_sample_size(base):
    samples = multinomial_samples(base, 300, 100)
    assert francis_multiplier(samples) == pytest.approx(3, rel=0.15)
    assert mcallister_ianelli_multiplier(samples) == pytest.approx(3, rel=0.15)


def test_pearson_residuals_use_the_weighted_sample_size(data):
    samples = composition_residuals(fit(data, preset(weight_tlp=2)), "trawl")
    p, fitted = samples.observed[3, 2], samples.predicted[3, 2]
    assert samples.pearson[3, 2] == pytest.approx((p - fitted) / np.sqrt(fitted * (1 - fitted) / 40))


def test_index_residuals_add_up_to_the_likelihood(base):
    trawl, cpue = index_residuals(base, "TSA"), index_residuals(base, "CPUE")
    assert (trawl.standardized**2).sum() / 2 == pytest.approx(base.nll["TSA"])
    assert (cpue.standardized**2 / 2 + np.log(cpue.total_sd)).sum() == pytest.approx(base.nll["CPUE"])


def test_the_runs_test_is_one_sided_and_agrees_with_statsmodels():
    trending = np.sin(np.arange(1, 31) / 3)
    assert statistics.runs_p_value(trending) == pytest.approx(runstest_1samp(trending, 0, correction=False)[1] / 2)
    assert statistics.runs_p_value(np.tile([1.0, -1], 10)) > 0.99
    assert statistics.runs_p_value(np.ones(8)) < 0.05


def test_the_sdnr_interval_is_from_chi_squared():
    found = statistics.sdnr(np.arange(11.0))
    assert found == pytest.approx((np.sqrt(11), *np.sqrt(stats.chi2.ppf([0.025, 0.975], 10) / 10)))


def test_reweighting_brings_the_multipliers_towards_one(data, base):
    before, after = weight_multipliers(base), weight_multipliers(fit(data, reweighted(base)))
    assert (
        max(abs(np.log(value)) for value in after.values()) < max(abs(np.log(value)) for value in before.values()) / 2
    )
