import numpy as np
import pytest

from nsrkc_core import InputError, fit, preset
from nsrkc_core.dataset.parsing import parse_rows
from nsrkc_core.model.model import Model, model_of
from nsrkc_core.model.presets import PRESETS
from tests.helpers import edited


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"natural_mortality": -1}, "natural mortality must be at least 0.01, not '-1'"),
        ({"natural_mortality": float("nan")}, "must be a finite number"),
        ({"weight_tsa": "much"}, "weight tsa must be a number"),
        ({"last_year": 2030}, "last year must be between 1981 and 2021"),
        ({"fixed": {"growth_sd": 99}}, "growth sd must be between 0 and 30, not 99"),
        ({"fixed": {"nothing": 1}}, "no parameter 'nothing'"),
        ({"mortality": 0.2}, "mortality is not a setting"),
    ],
)
def test_impossible_settings_are_named(data, changes, message):
    with pytest.raises(InputError, match=message):
        Model(data, preset(**changes))


def test_variants_add_the_expected_parameters(data, base):
    extra = {
        name: fit(data, preset(name)).parameter_count - base.parameter_count
        for name in ("21.1", "22.0", "22.1", "22.2")
    }
    assert extra == {"21.1": -1, "22.0": 4, "22.1": 7, "22.2": 11}


def test_periods_and_surveys_come_from_the_data(data):
    periods = parse_rows(
        "periods", [["cpue_catchability", 2000], ["summer_retention", 1995], ["summer_retention", 2010]]
    )
    changed = edited(data, "trawl", "2021 ADFG", survey="Charter").with_tables([periods])
    names = set(Model(changed, preset()).positions)
    assert {
        "charter_trawl_catchability",
        "log_cpue_catchability_from_2000",
        "log_summer_retention_l50_from_1995",
    } <= names
    assert "log_cpue_catchability_from_2008" not in names


def test_leaving_a_point_out_is_the_same_as_deleting_it(data):
    frame = data.frame("cpue")
    deleted, left_out = (
        fit(data.with_frame("cpue", frame[frame.year != 1992])),
        fit(data.leaving_out([("cpue", "1992")])),
    )
    assert left_out.nll == pytest.approx(deleted.nll, abs=1e-5)
    assert len(left_out.model.indices) == len(deleted.model.indices) + 1


def test_a_discard_method_can_feed_the_model(data, base):
    assert fit(data, preset(discard_series="Ratio")).nll["DIS"] == pytest.approx(base.nll["DIS"], abs=1e-3)
    other = fit(data, preset(discard_series="LNR2"))
    assert next(index.observed for index in other.model.indices if index.term == "DIS") == pytest.approx(
        162.695, abs=1e-3
    )
    assert abs(other.nll["DIS"] - base.nll["DIS"]) > 0.1


@pytest.mark.parametrize("name", PRESETS)
def test_the_quick_way_to_another_m_gives_the_same_model(name, data):
    options = preset(name, natural_mortality=0.27)
    quick, usual = model_of(data, options), Model(data, options)
    for part in ("options", "parameters", "configuration", "naturals", "curves"):
        assert getattr(quick, part) == getattr(usual, part), part
    for one, other in zip((quick.start, *quick.inputs), (usual.start, *usual.inputs), strict=True):
        assert np.array_equal(one, other)
