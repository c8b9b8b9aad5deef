"""The figures that an independent implementation and the published assessment give."""

import pytest

from nsrkc_core import assess, fit, load_dataset, preset
from nsrkc_core.harvest.stock import published_stock
from nsrkc_core.model.presets import PRESETS
from tests.helpers import shared

INDEPENDENT_TERMS = {"TSA": 12.16, "CPUE": -14.07, "TLP": 122.95, "WLP": 41.74, "CLP": 50.88, "OBS": 24.96}
INDEPENDENT_TERMS |= {"WCLP": 3.11, "DIS": 3.42, "REC": 19.97, "TAG": 83.59, "total": 348.71}


def headline(result):
    status = assess(result)
    return (status.bmsy, status.mmb, *status.ofl.values())


def test_model_21_0_agrees_with_the_independent_implementation(base):
    assert {term: base.nll[term] for term in INDEPENDENT_TERMS} == pytest.approx(INDEPENDENT_TERMS, abs=0.01)
    assert headline(base) == pytest.approx((4.419, 5.332, 0.670, 0.923), rel=0.005)
    assert base.curves[0, -1] == pytest.approx(0.608, rel=0.005)


def test_model_21_0_agrees_with_the_published_biomass(base):
    assert headline(base)[:2] == pytest.approx((4.48, 5.22), rel=0.03)


def test_model_21_1_agrees_with_the_independent_implementation(data):
    result = fit(data, preset("21.1"))
    assert result.nll["total"] == pytest.approx(404.52, abs=0.01)
    assert assess(result).bmsy == pytest.approx(2.510, rel=0.005)


@pytest.mark.parametrize("name", PRESETS)
def test_every_preset_converges_with_standard_errors(data, name):
    result = fit(data, preset(name))
    assert result.converged
    assert result.max_gradient < 1e-4
    assert result.standard_errors["growth_sd"] > 0


@pytest.mark.outside_numbers
def test_the_january_2023_assessment_is_reproduced_from_its_gmacs_file():
    result = fit(load_dataset(shared("gmacs/nsrkc23.dat")), preset(last_year=2022))
    assert headline(result) == pytest.approx((4.37, 5.29, 0.68, 1.00), rel=0.02)
    assert result.february[-1].sum(axis=0) == pytest.approx(published_stock().february[0, 0], rel=0.03)


@pytest.mark.outside_numbers
def test_the_2024_gmacs_file_gives_the_independent_result():
    bmsy, _, ofl, _ = headline(fit(load_dataset(shared("gmacs/nsrkc24.dat"))))
    assert (bmsy, ofl) == pytest.approx((4.24, 0.60), abs=0.006)
