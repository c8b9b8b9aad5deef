import pytest

from benchmarks.random_structures import random_structure
from nsrkc_core import HarvestRule, assess, check_health, fit, lower_minima, preset
from nsrkc_core.diagnostics.loose_parameters import OFL_MOVED, loose_parameters, ofl_changes, try_other_values
from nsrkc_core.diagnostics.plausibility import plausibility
from tests.gmacs_folders import data_of, run_texts
from tests.made_runs import made_data

OWN_WINTER_SURVEY = {"shared_selectivity": {"winter_pot": "own"}}
TWO_DOMES = {"selectivity_shapes": {"nmfs_trawl": "dome", "summer": "dome"}, "mortality_steps_mm": []}


def judged(name, **options):
    return plausibility(fit(data_of(run_texts(name)), preset("gmacs", **options)))


def values(outcomes):
    return {outcome.check.name: outcome.measure.value for outcome in outcomes}


@pytest.mark.outside_numbers
@pytest.mark.parametrize("name", ["base", "m_023", "no_shell", "molt_block", "q_prior"])
def test_the_authors_sound_models_pass_every_check(name):
    assert {outcome.grade for outcome in judged(name).outcomes} == {"plausible"}


@pytest.mark.outside_numbers
def test_base_has_the_values_worked_out_by_hand():
    outcomes = judged("base").outcomes
    assert list(values(outcomes).values())[1:] == pytest.approx([0.38, 0.12, 0.30, 0, 1], abs=0.01)
    assert outcomes[2].measure.shown == "12% for 9%"


@pytest.mark.outside_numbers
@pytest.mark.parametrize(
    ("name", "options", "grade", "failures"),
    [
        ("winter_survey", {}, "implausible", {"Fishery selectivity": 0.01, "Winter fishing mortality": 0.82}),
        ("base", OWN_WINTER_SURVEY, "implausible", {"Fishery selectivity": 0.01, "Winter fishing mortality": 0.78}),
        (
            "base",
            {"pool_shells": True, "mortality_steps_mm": [134]},
            "implausible",
            {"Molting": 1.0, "Trawl catchability": 1.49},
        ),
        ("base", {"selectivity_shapes": {"nmfs_trawl": "dome"}}, "doubtful", {"Trawl selectivity": 0.42}),
        ("base", TWO_DOMES, "doubtful", {"Trawl selectivity": 0.66}),
        ("base", {"freed": ["adfg_trawl_catchability"]}, "doubtful", {"Trawl catchability": 1.66}),
        ("one_m", {}, "doubtful", {"Trawl catchability": 1.57}),
    ],
)
def test_an_unbelievable_stock_is_caught_with_its_value(name, options, grade, failures):
    result = judged(name, **options)
    assert result.grade == grade
    assert values(result.failures) == pytest.approx(failures, abs=0.01)


@pytest.mark.parametrize(
    ("name", "options", "grade", "failures"),
    [
        *((name, {}, "plausible", {}) for name in ("base", "m_023", "no_shell", "molt_block", "q_prior")),
        ("far_retention", {}, "implausible", {"Retention": 0.98, "Winter fishing mortality": 0.68}),
        ("no_shell", {"mortality_steps_mm": [134]}, "implausible", {"Molting": 1.0, "Trawl catchability": 1.66}),
        ("base", TWO_DOMES, "doubtful", {"Trawl selectivity": 0.65}),
        ("one_m", {}, "doubtful", {"Trawl catchability": 1.78}),
    ],
)
def test_a_folder_is_graded_by_the_checks_that_it_fails(name, options, grade, failures):
    result = plausibility(fit(made_data(name), preset("gmacs", **options)))
    assert result.grade == grade
    assert values(result.failures) == pytest.approx(failures, abs=0.01)


def test_the_winter_share_holds_under_either_formula_and_says_when_the_ofl_does_not_use_it():
    far = fit(None, preset("gmacs", **OWN_WINTER_SURVEY))
    by_gmacs = plausibility(far).outcomes[2]
    by_council = plausibility(far, HarvestRule(ofl_formula="council")).outcomes[2]
    assert (by_council.grade, by_council.measure.value) == (by_gmacs.grade, by_gmacs.measure.value)
    assert "does not depend on that split" in by_council.sentence
    assert "does not depend" not in by_gmacs.sentence


def test_the_adopted_model_passes_and_says_which_check_its_form_lacks(base):
    result = plausibility(base)
    assert (result.grade, result.few_words, result.sentences) == ("plausible", "", "")
    assert [outcome.sentence for outcome in result.outcomes if outcome.grade is None] == [
        "Winter fishing mortality is not checked: this form of the model does not split F among the fleets."
    ]


def test_the_assessments_own_form_can_be_doubtful():
    assert plausibility(fit(None, preset("21.1"))).sentences == (
        "Trawl catchability is doubtful: the NMFS trawl survey counts 1.90 crab for each one that is there."
    )
    assert plausibility(fit(None, preset("free-selectivity"))).few_words == "unseen MMB"


def test_a_trawl_that_is_not_fitted_is_not_judged():
    outcomes = plausibility(fit(None, preset("21.1", weight_tsa=0))).outcomes
    assert [outcome.grade for outcome in outcomes[-2:]] == [None, None]


def test_a_lower_minimum_is_judged_by_the_same_table_and_health_keeps_its_row():
    minimum = lower_minima(fit(None, preset("gmacs")))[0]
    adopted = fit(None, preset("gmacs", start=minimum.start))
    assert minimum.plausibility.is_implausible
    assert values(minimum.plausibility.outcomes) == pytest.approx(values(plausibility(adopted).outcomes), abs=1e-3)
    retention = next(finding for finding in check_health(adopted) if finding.check == "Retention")
    assert retention.message == plausibility(adopted).failures[0].sentence


def test_the_adopted_models_loose_parameters_do_not_move_its_ofl(base):
    changes = ofl_changes(base, try_other_values(base))
    assert sorted(changes) == sorted(loose_parameters(base)) != []
    assert max(changes.values()) < OFL_MOVED / 10


def test_the_effect_of_a_loose_parameter_is_that_of_fixing_it():
    on_bound = fit(None, preset("19.5"))
    fixed = assess(fit(None, preset("19.5", fixed={"extra_cpue_variance": 0.5}))).ofl
    expected = max(abs(fixed[rule] / ofl - 1) for rule, ofl in assess(on_bound).ofl.items())
    changes = ofl_changes(on_bound, try_other_values(on_bound))
    assert changes[on_bound.model.positions["extra_cpue_variance"]] == pytest.approx(expected, abs=1e-3)
    assert expected > OFL_MOVED


def test_a_seed_gives_one_structure_and_every_one_is_a_valid_request():
    structures = [preset("gmacs", **random_structure(seed)) for seed in range(100)]
    assert structures == [preset("gmacs", **random_structure(seed)) for seed in range(100)]
    assert len(set(structures)) > 70
