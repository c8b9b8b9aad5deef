"""The GMACS form against its NumPy reference, the independent values and the real run. Biomass is in million lb."""

import json

import numpy as np
import pytest
from scipy import stats

from nsrkc_core import InputError, assess, fit, load_dataset, lower_minima, preset, retrospective
from nsrkc_core.dataset.dataset import dataset_from_document, dataset_to_document
from nsrkc_core.diagnostics import posterior
from nsrkc_core.diagnostics.reproduction import reproduction
from nsrkc_core.estimation.fitting import hold, jittered_start
from nsrkc_core.harvest.removals import removals
from nsrkc_core.inputs.sheets.export import dataset_archive, dataset_workbook
from nsrkc_core.model.kernels import layout
from nsrkc_core.model.model import Model
from nsrkc_core.model.objective import Objective
from tests.gmacs_folders import data_of
from tests.gmacs_reference import GmacsReference, gmacs_objective
from tests.helpers import SMALL_DAT, edited, read, shared
from tests.made_runs import made_texts

GMACS = preset("gmacs")


def summary(result):
    status, nll = assess(result), result.nll
    lengths = sum(nll[term] for term in ("TLP", "WLP", "CLP", "OBS", "WCLP"))
    assert result.converged
    return (
        (status.bmsy, status.mmb, *status.ofl.values()),
        (nll["TSA"] + nll["CPUE"], lengths, nll["TAG"]),
        result.estimates["large_crab_mortality"],
    )


@pytest.fixture(scope="module")
def embedded():
    return fit(None, GMACS)


@pytest.fixture
def folder():
    return load_dataset(shared("gmacs"))


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {
            "natural_mortality": 0.23,
            "handling_mortality": 0.35,
            "last_year": 2017,
            "weight_rec": 0.5,
            "weight_obs": 3,
            "weight_cpue": 2,
        },
    ],
)
def test_terms_and_gradient_match_the_reference(data, changes):
    model = Model(data, GMACS.replace(**changes))
    objective = Objective(model, model.start + 0.3 * (jittered_start(model, 1) - model.start))
    _, gradient = objective(objective.start)
    values = dict(zip(model.positions, objective.work.values, strict=True))
    terms = dict(zip(layout.TERMS, objective.work.states[0]["terms"], strict=True))
    assert terms == pytest.approx({**GmacsReference(data, model.options, values).terms(), "FLOOR": 0}, rel=1e-7)
    reference = gmacs_objective(data, model.options, values, [model.parameters[at].name for at in objective.free])
    for direction in np.random.default_rng(0).standard_normal((6, len(gradient))):
        assert gradient @ direction == pytest.approx(
            reference(objective.start + 1e-20j * direction).imag / 1e-20, rel=1e-6
        )


@pytest.mark.parametrize(
    "fleets",
    [["summer_retained"], ["winter_commercial_retained"], ["subsistence_retained", "winter_commercial_retained"]],
)
def test_a_catch_that_no_f_can_take_keeps_the_gradient_exact(data, fleets):
    objective = Objective(
        Model(edited(data, "catch", "2010", subsistence_total=None, **dict.fromkeys(fleets, 2e7)), GMACS)
    )
    _, gradient = objective(objective.start)
    assert objective.work.states[0]["floored"].any()
    steps = 1e-5 * np.eye(len(gradient))
    differences = [(objective(objective.start + h)[0] - objective(objective.start - h)[0]) / 2e-5 for h in steps]
    assert gradient == pytest.approx(differences, rel=1e-4, abs=1e-3)


def test_such_a_catch_fails_the_fit(data):
    assert fit(edited(data, "catch", "2019", summer_retained=9e9), GMACS).converged is False


@pytest.mark.parametrize(("mean", "scale"), [(72.5, 0.75), (73.2, 0.01), (66, 1.6)])
def test_recruit_lengths_are_the_gammas_mass(data, mean, scale):
    held = hold(Model(data, GMACS), {"mean_recruit_length": mean, "log_recruit_length_scale": np.log(scale)})
    mass = np.diff(stats.gamma(mean / scale, scale=scale).cdf([63.5, 73.5, 83.5, 93.5]))
    assert held.curves[layout.RECRUIT_SHARES, :3] == pytest.approx(mass / mass.sum(), abs=1e-6)


def test_the_embedded_data_give_the_independent_values(embedded):
    biomass, terms, large = summary(embedded)
    assert (*biomass, large) == pytest.approx((4.4059, 6.2739, 0.7275, 0.9691, 0.5944), abs=1.5e-4)
    assert terms == pytest.approx((-23.374, 1638.398, 1719.265), abs=0.002)


@pytest.mark.outside_numbers
def test_the_folder_gives_the_independent_values_and_its_own_run(folder):
    biomass, terms, large = summary(result := fit(folder, GMACS))
    assert (*biomass, large) == pytest.approx((4.2975, 4.6401, 0.57665, 1.0218, 0.5838), abs=1.5e-4)
    assert terms == pytest.approx((-32.141, 2622.464, 1724.665), abs=0.002)
    assert result.parameter_count == 85
    found = reproduction(result)
    assert (found.faithful, len(found.pairs)) == (True, 11)
    assert [pair.printed for pair in found.pairs[:3]] == pytest.approx([4.2968, 4.6402, 0.57667], abs=5e-5)
    assert found.printed_ofl == pytest.approx(0.57667, abs=5e-5)
    for pair in found.pairs:
        tolerance = {"biomass": {"rel": 0.001}, "error": {"rel": 0.03}, "term": {"abs": 0.05}}[pair.kind]
        assert pair.refitted == pytest.approx(pair.printed, **tolerance), pair.name


@pytest.mark.outside_numbers
def test_the_folder_at_another_m(folder):
    biomass, terms, large = summary(result := fit(folder, preset("gmacs", natural_mortality=0.23)))
    assert biomass[:3] == pytest.approx((4.5170, 4.2232, 0.6142), abs=1.5e-4)
    assert (*terms, large) == pytest.approx((-33.149, 2618.441, 1725.229, 0.575), abs=0.002)
    assert reproduction(result) is None


@pytest.mark.outside_numbers
def test_a_run_with_other_settings_is_not_passed_off_as_reproduced():
    found = reproduction(fit(load_dataset(shared("gmacs/older")), GMACS))
    assert not found.faithful
    assert "settings which this form does not follow" in found.verdict


def test_nor_is_one_whose_control_file_did_not_come_with_it():
    texts = made_texts("no_control") | {"Gmacsall.out": made_texts("m_023")["Gmacsall.out"]}
    found = reproduction(fit(data_of(texts), GMACS))
    assert not found.faithful
    assert "settings which this form does not follow" in found.verdict


def test_the_detail_changes_no_other_model_and_survives_a_download():
    data = load_dataset(SMALL_DAT)
    assert fit(data).nll == fit(data.with_tables([], gmacs=None)).nll
    assert dataset_from_document(json.loads(json.dumps(dataset_to_document(data)))) == data
    assert (
        read(dataset_workbook(data), "data.xlsx").digest
        == read(dataset_archive(data), "data.zip").digest
        == data.digest
    )


def test_an_edit_to_the_tables_wins_over_the_files_detail():
    data = load_dataset(SMALL_DAT)
    data = data.with_tables([], gmacs=data.gmacs.replace(weights_lb=[2.0] * 8))
    assert Model(data, GMACS).weights.tolist() == [2] * 8
    assert Model(edited(data, "length_classes", "64", weight_lb=0.6), GMACS).weights[:2].tolist() == [0.6, 0.82]
    later = edited(data, "catch", "2012", summer_open="2012-08-01", summer_close="2012-08-31")
    assert Model(later, GMACS).inputs.years["seasons"][2, :2] * 365 == pytest.approx([182, 30])


def test_the_retained_catch_is_exact_and_the_diagnostics_run(embedded, data):
    one_lb = data
    for length in data["length_classes"].keys:
        one_lb = edited(one_lb, "length_classes", length, weight_lb=1)
    taken, years = removals(hold(Model(one_lb, GMACS), embedded.estimates)), embedded.model.inputs.years
    assert 1000 * taken.summer_retained == pytest.approx(years["summer_catch"], rel=1e-9)
    assert 1000 * taken.winter_retained == pytest.approx(years["winter_catch"] + years["subsistence_catch"], rel=1e-9)
    assert retrospective(embedded, peels=2).failed == 0


def test_the_lower_minimum_is_lower_in_the_reference_too(embedded, data):
    (found,) = lower_minima(embedded)
    there = fit(data, GMACS.replace(start=found.start))
    assert GmacsReference(data, GMACS, there.estimates).total() == pytest.approx(found.nll, abs=1e-4)
    assert GmacsReference(data, GMACS, embedded.estimates).total() - found.nll == pytest.approx(0.85, abs=0.01)
    assert found.ofl["length_independent"] == pytest.approx(0.334, abs=0.001)


def test_a_setting_that_the_form_lacks_is_refused():
    with pytest.raises(InputError, match="the GMACS form has no setting kappa"):
        preset("gmacs", kappa=0.01)


def test_mcmc_is_kept_to_the_minimum_that_the_fit_is_in(embedded, monkeypatch):
    def noting_the_bounds(objective, *_):
        bounds.update(zip((embedded.model.parameters[at].name for at in embedded.free), objective.upper, strict=True))
        while True:
            yield np.random.default_rng(0).normal(objective.start, 1e-6, (4, 400, len(objective.start))), 0

    bounds, name = {}, "log_winter_retention_l50_from_2008"
    monkeypatch.setattr(posterior, "sample_in_rounds", noting_the_bounds)
    assert posterior.sample_posterior(embedded).converged
    assert np.exp(bounds[name]) == pytest.approx(1.25 * np.exp(embedded.estimates[name]))
