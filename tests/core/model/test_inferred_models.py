"""Models 19.0e, 19.4 and 19.5, and what follows from an estimated M."""

import numpy as np
import pytest

from nsrkc_core import InputError, assess, fit, intervals, preset
from nsrkc_core.diagnostics.profile import profile
from nsrkc_core.harvest.uncertainty import hessian_draws
from nsrkc_core.model.options import ESTIMATED_MORTALITY


@pytest.fixture(scope="module")
def estimated(data):
    return fit(data, preset("19.4"))


@pytest.mark.parametrize(
    ("name", "nll", "mortality"), [("19.0e", 339.50, 0.18), ("19.4", 302.02, 0.448), ("19.5", 301.77, 0.466)]
)
def test_the_documented_results(data, name, nll, mortality):
    result = fit(data, preset(name))
    assert result.nll["total"] == pytest.approx(nll, abs=0.005)
    assert assess(result).stock.base_mortality == pytest.approx(mortality, abs=0.0005)


def test_the_estimate_sets_both_rules_with_its_uncertainty(estimated):
    status, found, draws = assess(estimated), intervals(estimated), hessian_draws(estimated)
    assert status.f_ofl == pytest.approx(estimated.estimates[ESTIMATED_MORTALITY] * (status.ratio - 0.1) / 0.9)
    assert found["ofl_length_independent"] == pytest.approx(found["ofl_length_dependent"])
    assert found["ofl_length_independent"].standard_error == pytest.approx(0.188, abs=0.001)
    assert np.array_equal(draws["ofl_length_independent"], draws["ofl_length_dependent"])


def test_giving_m_fixes_it_and_the_profile_does_the_same(data, estimated):
    fixed = fit(data, preset("19.4", natural_mortality=0.31))
    assumed = fit(data, preset("19.4", mortality_form="constant", natural_mortality=0.31))
    point = profile(estimated, low=0.31, high=0.51, points=3).runs[0.31]
    assert [fixed.nll["total"], assumed.nll["total"], point.nll["total"]] == pytest.approx([305.04] * 3, abs=0.005)
    assert point.ofl == pytest.approx(assess(assumed).ofl, rel=1e-4)


@pytest.mark.parametrize(
    ("change", "words"),
    [({"natural_mortality": 0.3}, "this model estimates M"), ({"trawl_fully_selected_mm": 100}, "a length class")],
)
def test_a_setting_that_could_do_nothing_is_refused(change, words):
    with pytest.raises(InputError, match=words):
        preset("19.4").replace(**change)
