"""The GMACS form against GMACS's own results for each variation of the model, and the parts that they are made of."""

import json
import re

import pytest

from nsrkc_core import (
    HarvestRule,
    InputError,
    assess,
    closed_loop,
    composition_residuals,
    fit,
    intervals,
    lower_minima,
    preset,
    profile,
    project,
    retrospective,
)
from nsrkc_core.changes.configuration import configuration_changes
from nsrkc_core.dataset.dataset import dataset_from_document, dataset_to_document
from nsrkc_core.diagnostics.reproduction import reproduction
from nsrkc_core.inputs.sheets.export import dataset_workbook
from nsrkc_core.model.model import Model
from tests.gmacs_folders import FOLLOWED, REFUSED, data_of, inputs_only, pin_of, run_texts
from tests.helpers import assert_gradient_matches_differences, read
from tests.made_runs import (
    EDITS,
    OPTIONS,
    OUTPUT_FROM,
    far_fit,
    made_and_real,
    made_data,
    made_fit,
    made_inputs,
    made_ofl,
    made_texts,
)

GMACS = preset("gmacs")
# The made-up reference_points changes only the harvest rule, and fleet_years stands in for the rest of it.
MADE_VARIATIONS = [name for name in OPTIONS | EDITS if name not in (*OUTPUT_FROM, "reference_points")]
WANTED = {"biomass": 0.002, "error": 0.05, "term": 0.1}
# GMACS fits each catch with a CV of 0.03, which tells where the summer F passes 1, as it does here in 1981.
MEASURED_FOR_ONE_M = {"biomass": 0.0031, "error": 0.097, "term": 0.135}


def fitted(name, **options):
    return fit(data_of(run_texts(name)), preset("gmacs", **options))


def made(name, **options):
    return fit(made_data(name), preset("gmacs", **options))


def advice(result, rule=None):
    status = assess(result, rule)
    return status.bmsy, status.mmb, status.ofl["length_independent"], status.abc["length_independent"]


@pytest.mark.outside_numbers
@pytest.mark.parametrize("name", ["january", *FOLLOWED])
def test_each_run_is_reproduced(name):
    result = fitted(name)
    found, limits = reproduction(result), MEASURED_FOR_ONE_M if name == "one_m" else WANTED
    assert (found.faithful, bool(found.at_run), len(found.pairs)) == (
        True,
        name == "robust",
        6 if name == "peel" else 11,
    )
    assert (found.printed_ofl is None) == (name == "peel")  # which calculated no reference points
    for pair in found.pairs:
        assert abs(pair.refitted - pair.printed if pair.kind == "term" else pair.difference) < limits[pair.kind], pair
    rows = run_texts(name)["Gmacsall.out"].split("Summary: dataframe")[1].split(">EOD<")[0].strip().split("\n")[1:]
    mmb = intervals(found.at_run or result)["mmb_by_year"]
    printed_cvs = [float(row.split()[3]) for row in rows]
    assert (mmb.standard_error / mmb.estimate)[:-1] == pytest.approx(printed_cvs, rel=limits["error"])


def test_the_output_plays_no_part_in_the_fit():
    alone = fit(data_of(made_inputs("maturity")), GMACS)
    assert advice(alone) == advice(made("maturity"))
    assert reproduction(alone) is None


@pytest.mark.parametrize("name", REFUSED)
def test_what_is_not_followed_is_refused_by_name_and_its_data_still_fit(name):
    data = made_data(name)
    with pytest.raises(InputError, match=rf"nsrkc\.(ctl|prj), line \d+: .*{REFUSED[name]}"):
        fit(data, GMACS)
    assert fit(data).converged
    assert data.gmacs.printed.quantities


@pytest.mark.outside_numbers
def test_a_run_at_another_minimum_is_reached_from_its_estimates():
    found = reproduction(result := fitted("robust"))
    assert result.nll["total"] - found.at_run.nll["total"] == pytest.approx(-1.58, abs=0.01)
    assert "ends at another minimum, 1.58 lower" in found.verdict
    assert "recruits in 1989" in found.verdict


def test_a_run_at_a_lower_minimum_is_told_with_both_ofls():
    found = reproduction(result := made("far_run"))
    assert found.faithful and advice(found.at_run) == pytest.approx(advice(far_fit()), rel=1e-4)
    assert f"ends at another minimum, {result.nll['total'] - far_fit().nll['total']:.2f} higher" in found.verdict
    assert (
        f"the OFL is {made_ofl('base'):.3f} million lb against the run's {advice(found.at_run)[2]:.3f}" in found.verdict
    )


def test_a_stale_output_is_called_so_and_the_inputs_are_refitted():
    assert advice(made("stale")) == pytest.approx(advice(made("one_cpue_index")), rel=1e-6)
    base, other = made_texts("base"), made_texts("m_023")
    for texts, words in (
        (made_texts("stale"), "does not come from its input files.*GMACS 2.20.18 wrote it"),
        (base | inputs_only(other), "does not come from its input files.*Even from the run's own estimates"),
        (base | made_inputs("one_m"), "does not come from its input files.*2 values of M_pars_est"),
        (base | {"nsrkc.prj": made_texts("below_bmsy")["nsrkc.prj"]}, "These differ: B_MSY, OFL"),
        (inputs_only(other) | {"Gmacsall.out": base["Gmacsall.out"]}, "its gmacs.par would tell"),
    ):
        found = reproduction(fit(data_of(texts), GMACS))
        assert not found.faithful
        assert re.search(words, found.verdict)


@pytest.mark.outside_numbers
def test_julys_output_is_stale_and_its_inputs_give_the_run_with_one_cpue_index():
    july = fitted("july_2025")
    assert advice(july) == pytest.approx(advice(fitted("one_cpue_index")), rel=1e-6)
    found = reproduction(july)
    assert not found.faithful
    assert re.search("does not come from its input files.*GMACS 2.20.18 wrote it", found.verdict)


def test_what_is_not_given_is_the_folders_own_and_a_default_that_is_given_counts():
    assert advice(made("m_023", natural_mortality=0.18)) == pytest.approx(advice(made("base")), rel=1e-6)
    assert advice(made("m_estimated", natural_mortality=0.23)) == pytest.approx(advice(made("m_023")), rel=1e-6)
    result = made("reference_points")
    status, mixed = assess(result), assess(result, HarvestRule(gamma=1))
    assert (status.f_ofl, status.abc["length_independent"] / status.ofl["length_independent"]) == pytest.approx(
        (0.144, 0.7)
    )
    assert (mixed.f_ofl, mixed.bmsy) == pytest.approx((0.18, status.bmsy))
    assert (made("peel").model.years[-1], made("peel", last_year=2024).model.years[-1]) == (2021, 2024)


@pytest.mark.outside_numbers
@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("m_block", {"mortality_block": (2017, 2018)}),
        ("m_two_breaks", {"mortality_steps_mm": (114, 134)}),
        ("one_m", {"mortality_steps_mm": (), "natural_mortality": 0.23}),
        (
            "retention_prior",
            {"priors": {"log_winter_retention_l50_from_2008": {"kind": "normal", "centre": 104, "sd": 5}}},
        ),
        (
            "q_prior",
            {
                "freed": ["adfg_trawl_catchability"],
                "priors": {"adfg_trawl_catchability": {"kind": "normal", "centre": 1, "sd": 0.1}},
            },
        ),
        ("extra_cv", {"freed": ["extra_adfg_trawl_variance"]}),
    ],
)
def test_a_change_by_hand_gives_the_folder_that_makes_it(name, options):
    assert advice(fitted("base", **options)) == pytest.approx(advice(fitted(name)), rel=1e-5)


def combined(texts_of, first, *others):
    """The base configuration, with each topic in which another differs from it."""
    data = data_of(texts_of(first))
    base, own = data_of(texts_of("base")).gmacs.configuration, data.gmacs.configuration
    for name in others:
        other = data_of(texts_of(name)).gmacs.configuration
        fields = {change.subject.field for change in configuration_changes(base, other)}
        own = own.replace(**{field: getattr(other, field) for field in fields})
    return data.with_tables([], gmacs=data.gmacs.replace(configuration=own))


@pytest.mark.parametrize(
    ("texts_of", "names", "freed"),
    [
        (made_texts, ("no_shell", "m_block", "molt_block", "dome_summer", "robust", "extra_cv", "recruitment"), []),
        (
            made_texts,
            ("base", "m_two_breaks", "free_trawl", "robust", "q_prior"),
            ["log_recruitment_sd", "recruitment_autocorrelation"],
        ),
        (
            made_texts,
            ("no_shell", "m_estimated", "summer_block", "lambdas"),
            ["base_natural_mortality", "subsistence_retention_94_mm"],
        ),
        pytest.param(
            run_texts,
            ("shells_pooled", "m_estimated", "summer_block", "lambdas"),
            ["base_natural_mortality", "subsistence_retention_94_mm"],
            marks=pytest.mark.real_files,
        ),
    ],
)
def test_the_gradient_is_exact_with_the_parts_combined(texts_of, names, freed):
    model = Model(combined(texts_of, *names), GMACS.replace(freed=freed))
    assert_gradient_matches_differences(model)


def test_a_fixed_partner_is_estimated_on_gmacs_own_scale():
    data = made_data("base")
    own, free = data.gmacs.configuration, fit(data, GMACS)
    alpha = free.estimates["growth_intercept"] + free.estimates["growth_slope"] * (1 - 6.85) + 68.5
    growth = own.growth.replace(alpha=own.growth.alpha.replace(start=alpha, estimated=False))
    pinned = fit(data.with_tables([], gmacs=data.gmacs.replace(configuration=own.replace(growth=growth))), GMACS)
    assert (pinned.estimates["growth_alpha"], pinned.parameter_count) == (alpha, 84)
    assert advice(pinned) == pytest.approx(advice(free), rel=1e-6)


@pytest.mark.parametrize(
    "names", [("no_shell", "m_block", "molt_block", "summer_block"), ("one_index", "m_estimated", "robust")]
)
def test_the_diagnostics_and_projections_work_on_them(names):
    result = fit(combined(made_texts, *names), GMACS)
    assert retrospective(result, peels=8).failed == profile(result, points=3, low=0.15, high=0.3).failed == 0
    assert all(found.nll < result.nll["total"] for found in lower_minima(result))
    assert 0.3 < composition_residuals(result, "trawl").sdnr.value < 2
    assert project(result, replicates=5).rules["none"].mmb[:, 0].mean() == pytest.approx(assess(result).mmb, rel=0.3)
    study = closed_loop(result, truths={"own": result}, years=4, mean_recruitment=True, match_buffer=False, workers=1)
    assert study.truths["own"].failed == 0
    assert abs(study.truths["own"].rules["length_independent"].measures["mmb_error"].value) < 0.1


def test_lengths_without_shell_condition_are_not_taken_for_new_shell_by_any_model():
    pooled, whole = (fit(made_data(name)) for name in ("no_shell", "base"))
    assert not pooled.predicted_compositions[:, 8:].any()
    assert pooled.february[-1, 1].sum() == pytest.approx(whole.february[-1, 1].sum(), rel=0.5)


def test_the_configuration_is_stored_with_the_data():
    data = made_data("summer_block")
    assert dataset_from_document(json.loads(json.dumps(dataset_to_document(data)))) == data
    assert read(dataset_workbook(data), "data.xlsx").digest == data.digest


def test_a_pin_file_gives_the_starting_values():
    texts = made_inputs("base") | {"gmacs.pin": pin_of(made_inputs("far_retention"))}
    assert advice(fit(data_of(texts), GMACS)) == pytest.approx(advice(made_fit("far_retention")), rel=1e-5)
    assert made_ofl("far_retention") < 0.6 * made_ofl("base")


@pytest.mark.outside_numbers
def test_gmacs_own_estimates_serve_as_a_pin_file():
    texts = inputs_only(run_texts("base")) | {"gmacs.pin": run_texts("far_retention")["gmacs.par"]}
    assert advice(fit(data_of(texts), GMACS)) == pytest.approx(advice(fitted("far_retention")), rel=1e-5)


@pytest.mark.parametrize(
    ("texts_of", "name"),
    made_and_real(MADE_VARIATIONS, ["one_index", "shells_pooled", "reference_points"]),
)
def test_every_variation_is_put_in_words(texts_of, name):
    base, other = (data_of(inputs_only(texts_of(own))).gmacs.configuration for own in ("base", name))
    in_the_data_or_settings = name in ("m_023", "handling", "peel", "below_bmsy", "shells_pooled", "fitted_discards")
    assert bool(configuration_changes(base, other)) != in_the_data_or_settings
