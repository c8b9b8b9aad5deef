"""The loop against cases with known answers."""

import joblib
import numpy as np
import pytest

from nsrkc_core import HarvestRule, InputError, assess, closed_loop, fit, preset, project
from nsrkc_core.dataset.parsing import parse_rows
from nsrkc_core.estimation import optimiser
from nsrkc_core.harvest.assessment import assess_stock
from nsrkc_core.projection.manager import Assessor
from nsrkc_core.projection.outlook import Futures, Outlook, futures
from nsrkc_core.projection.replicate import simulate
from nsrkc_core.projection.sampling import Data, SampledTruth
from tests.helpers import edited

SMALL = {"years": 4, "replicates": 3, "match_buffer": False}


@pytest.fixture(scope="module")
def serial(base):
    return closed_loop(base, truths={"own": base}, workers=1, **SMALL).truths["own"]


def assert_same(study, serial):
    for rule, own in study.truths["own"].rules.items():
        assert own.retained == pytest.approx(serial.rules[rule].retained, rel=1e-5)


def test_without_fishing_it_equals_the_projection(base):
    study = closed_loop(base, HarvestRule(gamma=0), truths={"own": base}, workers=1, **SMALL)
    found = study.truths["own"].rules["length_dependent"]
    assert found.mmb == pytest.approx(project(base, years=4, replicates=3).rules["none"].mmb, rel=1e-12)
    assert found.measures["closed"] == (1, 0)


@pytest.mark.parametrize("model", ["21.0", "gmacs"])
def test_a_manager_given_the_truth_equals_perfect_knowledge(model):
    result, rule, outlook = fit(None, preset(model)), HarvestRule(), Outlook(replicates=1)
    truth, future = SampledTruth(result, rule), futures(result, outlook)

    class Oracle:
        status = None

        def told(self, february):
            stock = truth.today.stock._replace(
                february=np.broadcast_to(february, result.february.shape), given_bmsy=truth.today.bmsy
            )
            self.status = assess_stock(stock, rule)
            return self

        def learn(self, crab, data):
            return bool(self.told(truth.work.states[0]["february"][1].copy()))

    history = simulate(truth, Oracle().told(future.february[0]), "length_dependent", outlook, future, 0)
    known = project(result, replicates=1).rules["length_dependent"]
    assert (history.mmb, history.retained) == (pytest.approx(known.mmb[0]), pytest.approx(known.retained[0]))
    assert np.abs([history.mmb_error, history.ofl_error]).max() < 1e-9


def test_simulated_data_have_the_stated_means_and_variances(base, data):
    truth = SampledTruth(base, HarvestRule())
    truth.step(base.february[-1:].copy(), np.array([0.3]), np.array([500.0]))
    expected, random = truth.sample(True, None), np.random.default_rng(0)
    indices, shares = map(np.array, zip(*(truth.sample(True, random) for _ in range(8000)), strict=True))
    surveys = [row["cv"] for row in data.records("trawl") if row["survey"] == "ADFG"]
    cvs = np.array([np.median(surveys[-5:]), np.median(data["cpue"].column("cv")[-5:])])
    logs = np.log(indices / expected.indices)
    assert logs.mean(axis=0) == pytest.approx([0, 0], abs=0.012)
    assert logs.var(axis=0) == pytest.approx(
        np.log1p(cvs**2) + np.array([0, base.estimates["extra_cpue_variance"]]), rel=0.05
    )
    assert shares.mean(axis=0) == pytest.approx(expected.shares, abs=0.005)
    assert shares.var(axis=0) == pytest.approx(
        expected.shares * (1 - expected.shares) / [[20], [10]], rel=0.1, abs=5e-5
    )
    assert 0.9 < expected.indices[0] / base.february[-1].sum() / np.exp(-0.55 * 0.22) < 1.05
    assert len(truth.sample(False, random).indices) == 1


@pytest.mark.parametrize("model", ["21.0", "gmacs"])
def test_data_without_noise_keep_the_assessment_near_its_own_truth(model):
    result = fit(None, preset(model))
    study = closed_loop(result, truths={"own": result}, workers=1, years=6, mean_recruitment=True, match_buffer=False)
    found, known = study.truths["own"].rules["length_independent"], project(result, years=6, mean_recruitment=True)
    assert found.failed == 0
    assert found.retained[0, 0] == pytest.approx(assess(result).retained_abc("length_independent"))
    assert found.retained == pytest.approx(known.rules["length_independent"].retained, rel=0.05)


def test_the_arrays_built_directly_fit_as_the_same_rows_in_the_tables_do(base, data):
    manager, shares = Assessor(base, HarvestRule()), np.full((2, 16), 1 / 16)
    assert manager.learn(np.array([3.0, 120.0]), Data(np.array([3000.0, 0.9]), shares))
    year, (trawl, cpue) = manager.model.inputs.years[-1], manager.model.inputs.indices[-2:]
    rows = {
        "catch": [[2022, 120_000, None, "2022-06-25", "2022-08-04", year["summer_midpoint"], 3000, 0, 0]],
        "trawl": [[2022, "ADFG", "2022-07-21", "2022-08-06", 3000, np.expm1(trawl["variance"]) ** 0.5]],
        "cpue": [[2022, 0.9, np.expm1(cpue["variance"]) ** 0.5]],
        "length_compositions": [[source, 2022, 1000, *shares[0]] for source in ("trawl_ADFG", "summer_retained")],
    }
    longer = data.with_tables(parse_rows(name, [*data[name].rows, *own]) for name, own in rows.items())
    assert (manager.status.year, manager.status.ofl) == (2023, pytest.approx(assess(fit(longer)).ofl, rel=0.0005))


def test_a_failed_refit_is_counted_and_the_last_abc_stands(base, monkeypatch):
    monkeypatch.setattr(optimiser, "MAX_STEPS", 1)
    found = closed_loop(base, truths={"own": base}, workers=1, **SMALL).truths["own"].rules["length_dependent"]
    assert (found.failed, found.refits) == (9, 9)
    assert found.retained == pytest.approx(assess(base).retained_abc("length_dependent"))


def test_the_matching_buffer_matches(base):
    settings = {"truths": {"own": base}, "workers": 1, "years": 6, "mean_recruitment": True}
    buffer = closed_loop(base, **settings).truths["own"].matching_buffer.value
    rules = (
        closed_loop(base, HarvestRule(buffer_length_dependent=buffer), match_buffer=False, **settings)
        .truths["own"]
        .rules
    )
    assert 0.5 < buffer < 0.7
    assert rules["length_dependent"].mmb[0, -1] == pytest.approx(rules["length_independent"].mmb[0, -1], rel=0.002)


def test_a_seed_gives_the_same_result_on_two_workers(base, serial):
    seen = []
    assert_same(closed_loop(base, truths={"own": base}, workers=2, so_far=seen.append, **SMALL), serial)
    assert [study.truths["own"].replicates for study in seen] == [1, 2, 3]


def test_and_on_a_dask_cluster(base, serial):
    distributed = pytest.importorskip("distributed")
    local = {"n_workers": 1, "threads_per_worker": 2, "host": "127.0.0.1", "dashboard_address": None}
    with (
        distributed.LocalCluster(**local) as cluster,
        distributed.Client(cluster) as client,
        joblib.parallel_config("dask"),
    ):
        assert_same(closed_loop(base, truths={"own": base}, **SMALL), serial)
        assert sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values()) >= 2


def test_a_truth_on_other_years_or_another_cpue_scale_is_refused(base, data):
    with pytest.raises(InputError, match="ends in 2019, not 2021"):
        closed_loop(base, truths={"short": fit(data, preset(last_year=2019))})
    with pytest.raises(InputError, match="another CPUE series"):
        closed_loop(base, truths={"other": fit(edited(data, "cpue", "2019", cpue=0.5))})


def test_assessors_that_share_their_refits_give_the_advice_that_each_would_alone(base, serial):
    rule, outlook = HarvestRule(), Outlook(years=4, replicates=3)
    future = Futures(*(part[:1] for part in futures(base, outlook)))
    alone = simulate(SampledTruth(base, rule), Assessor(base, rule), "length_dependent", outlook, future, 0)
    assert serial.rules["length_dependent"].retained[0] == pytest.approx(alone.retained, rel=1e-4)
