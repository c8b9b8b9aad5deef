import numpy as np
import pytest
from scipy import stats

from nsrkc_core import InputError, assess, fit, posterior_draws, preset, sample_posterior
from nsrkc_core.diagnostics.posterior import judge
from nsrkc_core.estimation.sampler import sample_in_rounds


class KnownDistribution:
    """Two normals with correlation 0.9, and an exponential whose mode is on its bound."""

    lower, upper = np.array([-20.0, -20, 0]), np.array([20.0, 20, 3])
    precision = np.linalg.inv([[1, 1.8], [1.8, 4]])

    def __call__(self, point):
        slope = self.precision @ (point[:2] - [1, -2])
        return 0.5 * (point[:2] - [1, -2]) @ slope + point[2], np.append(slope, 1)

    def gradients(self, points):
        return np.array([self(point)[1] for point in points])


def test_the_sampler_draws_a_known_distribution():
    """Two parameters are on a ridge and one is not, so one run takes both ways through the change of scale."""
    rounds = sample_in_rounds(KnownDistribution(), np.zeros(3), 4, 1500, 1, lambda: None, ridge=(0, 1))
    next(rounds)
    chains = next(rounds).draws
    draws = chains.reshape(-1, 3)
    assert not np.allclose(chains[:, :1500], chains[:, 1500:])
    assert np.corrcoef(draws.T)[0, 1] == pytest.approx(0.9, abs=0.02)
    for values, known in zip(draws.T, (stats.norm(1, 1), stats.norm(-2, 2), stats.truncexpon(3)), strict=True):
        assert stats.kstest(values[::5], known.cdf).pvalue > 0.01


def test_long_steps_are_rejected_often_and_leave_no_bias():
    draws = next(sample_in_rounds(KnownDistribution(), np.zeros(3), 4, 5000, 2, lambda: None, acceptance=0.6)).draws
    assert (np.diff(draws[..., 0]) == 0).mean() > 0.2
    assert draws.mean(axis=(0, 1)) == pytest.approx([1, -2, stats.truncexpon(3).mean()], abs=0.1)
    assert draws.std(axis=(0, 1)) == pytest.approx([1, 2, stats.truncexpon(3).std()], rel=0.05)


def test_a_seed_gives_the_same_draws_again_and_another_does_not():
    first, again, other = (
        next(sample_in_rounds(KnownDistribution(), np.zeros(3), 2, 5, seed, lambda: None)).draws for seed in (1, 1, 2)
    )
    assert np.array_equal(first, again)
    assert not np.allclose(first, other)


def test_the_posterior_of_the_ofl_converges_near_the_estimate(base):
    posterior = sample_posterior(base)
    assert posterior.converged, posterior.cause
    assert posterior.r_hat["ofl_length_independent"] < 1.01
    assert posterior.effective_draws["ofl_length_dependent"] >= 1000
    assert min(posterior.tail_draws.values()) >= 400
    with pytest.raises(InputError, match="from another fit"):
        posterior_draws(fit(None, base.model.options.replace(natural_mortality=0.2)), posterior)
    draws = posterior_draws(base, posterior)["ofl_length_independent"]
    assert np.median(draws) == pytest.approx(assess(base).ofl["length_independent"], rel=0.1)


def test_chains_that_disagree_give_no_answer(base):
    samples = base.objective().start + np.random.default_rng(0).normal(0, 1e-4, (4, 200, base.parameter_count))
    samples[0, :, 0] += 0.5
    posterior = judge(base, samples, 0)
    assert "R-hat" in posterior.cause
    with pytest.raises(InputError, match="have not converged"):
        posterior_draws(base, posterior)


def test_chains_beside_a_far_lower_minimum_have_not_converged(monkeypatch):
    monkeypatch.setattr("nsrkc_core.diagnostics.posterior.MAX_ROUNDS", 2)
    posterior = sample_posterior(fit(None, preset(weight_tag=4)))
    assert "another minimum that is 10.9 lower" in posterior.cause
