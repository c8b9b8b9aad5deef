"""The causes that Compare gives for a difference between two OFLs."""

import itertools
import math

import pytest

from app.review.page.results import Result
from app.state.view import Scenario
from app.tabs.compare.ofl_differences import why_the_ofl_differs
from nsrkc_core import fit
from nsrkc_core.dataset.embedded import embedded_dataset
from nsrkc_core.harvest.comparison import ofl_factors
from tests.gmacs_folders import data_of, own_texts, run_texts
from tests.made_runs import made_data

RULE = "length_independent"
WINTER_POT_APART = {"shared_selectivity": {"winter_pot": "own"}}


def model(data, preset="gmacs", harvest=None, **options):
    scenario = Scenario.of(preset, data, **options)
    scenario = scenario.replace(harvest=scenario.harvest.replace(**harvest or {}))
    return Result(0, "model", scenario, fit(data, scenario.options))


def real(name, **options):
    return model(data_of(run_texts(name)), **options)


def made(name):
    return model(made_data(name))


def written(**changes):
    return model(data_of(own_texts()), **changes)


def largest_cause(base, other):
    factors = ofl_factors(base.status, other.status, RULE)
    assert math.prod(factors) == pytest.approx(other.status.ofl[RULE] / base.status.ofl[RULE])
    return max(factors._fields, key=lambda name: abs(math.log(getattr(factors, name))))


@pytest.mark.outside_numbers
@pytest.mark.parametrize(
    ("name", "options", "cause", "words"),
    [
        ("far_retention", {}, "fleet_split", "split of F, which gives the winter fleets 68% of it in place of 12%"),
        ("base", WINTER_POT_APART, "fleet_split", "split of F, which gives the winter fleets 78% of it"),
    ],
)
def test_the_main_cause_on_the_real_runs(name, options, cause, words):
    base, other = real("base"), real(name, **options)
    assert largest_cause(base, other) == cause
    assert words in why_the_ofl_differs(base, other, RULE)


@pytest.mark.parametrize(
    ("name", "cause", "words"),
    [
        ("far_retention", "fleet_split", "split of F, which gives the winter fleets 68% of it in place of 12%"),
        ("handling", "handling", "because of more dead discards"),
    ],
)
def test_the_main_cause_between_two_folders(name, cause, words):
    base, other = made("base"), made(name)
    assert largest_cause(base, other) == cause
    assert words in why_the_ofl_differs(base, other, RULE)


def test_a_run_with_another_maturity_is_not_blamed_on_the_pots():
    reason = why_the_ofl_differs(made("base"), made("maturity"), RULE)
    assert "change of maturity" in reason and "pots" not in reason


@pytest.mark.parametrize(
    ("harvest", "cause", "words"),
    [
        ({"ofl_formula": "council"}, "formula", "higher, because of the Council's formula (+"),
        ({"fleet_share_first_year": 2015}, "fleet_split", "lower, because of the fleets' split of F"),
        ({"handling_mortality": 0.8}, "handling", "because of more dead discards at a handling mortality of 80%"),
        ({"maturity_mm": 124}, "maturity", "because of a change of maturity"),
    ],
)
def test_one_change_to_the_rule_is_the_whole_of_the_difference(harvest, cause, words):
    base, other = written(), written(harvest=harvest)
    factors = ofl_factors(base.status, other.status, RULE)._asdict()
    assert factors.pop(cause) == pytest.approx(other.status.ofl[RULE] / base.status.ofl[RULE])
    assert factors == pytest.approx(dict.fromkeys(factors, 1))
    assert words in why_the_ofl_differs(base, other, RULE)


def test_the_causes_multiply_to_the_whole_between_any_forms_and_formulas():
    models = [
        model(embedded_dataset(), "21.0", {"winter_share": 0.5}),
        written(),
        written(natural_mortality=0.25, harvest={"ofl_formula": "council", "maturity_mm": 104}),
        written(**WINTER_POT_APART, harvest={"handling_mortality": 0.5}),
    ]
    for base, other in itertools.permutations(models, 2):
        for rule, ofl in base.status.ofl.items():
            assert math.prod(ofl_factors(base.status, other.status, rule)) == pytest.approx(
                other.status.ofl[rule] / ofl
            )
    assert "GMACS's formula, whose split of F" in why_the_ofl_differs(models[0], models[1], RULE)
    assert "the Council's formula" in why_the_ofl_differs(models[1], models[0], RULE)
