"""A GMACS model's curves, shells, priors and fitted series, changed by its options."""

import random

import numpy as np
import pytest
from scipy import stats

from nsrkc_core import InputError, assess, closed_loop, fit, load_dataset, lower_minima, preset, retrospective
from nsrkc_core.dataset.gmacs.default import configuration_of
from nsrkc_core.dataset.gmacs.parts import Curve, Parameter, Varying
from nsrkc_core.dataset.gmacs.priors import GMACS_PRIORS, PRIORS
from nsrkc_core.dataset.gmacs.shapes import CHOSEN_SHAPES, SHAPES
from nsrkc_core.estimation.fitting import hold
from nsrkc_core.handback.folder import NOTE_NAME, gmacs_folder
from nsrkc_core.model.gmacs.restructuring import periodic_parts
from nsrkc_core.model.model import Model
from tests.gmacs_folders import BY_HAND, data_of, inputs_only, own_texts, run_texts
from tests.helpers import assert_gradient_matches_differences
from tests.made_runs import starting_data

Q = "nmfs_trawl_catchability"
EVERYTHING = {
    "shared_selectivity": {"adfg_trawl": "own"},
    "selectivity_shapes": {"summer": "dome", "trawl": "free", "adfg_trawl": "logistic"},
    "curve_breaks": {"molting": [2008], "summer_retention": [2008, 2016], "cpue_catchability": [2005]},
    "shared_catchability": {"nbs_trawl": "nmfs_trawl"},
    "pool_shells": True,
    "discard_series": "LNR2",
    "weight_wcpue": 0.5,
    "priors": {
        Q: {"kind": "beta", "centre": 0.8, "sd": 0.2},
        "large_crab_mortality": {"kind": "gamma", "centre": 0.5, "sd": 0.1},
    },
}


def fitted(data=None, **options):
    return fit(data, preset("gmacs", **options))


def advice(result):
    status = assess(result)
    return status.bmsy, status.mmb, status.ofl["length_independent"]


@pytest.mark.outside_numbers
@pytest.mark.parametrize("name", BY_HAND)
def test_each_run_is_reached_from_base_and_handed_back(name):
    result, theirs = fitted(data_of(run_texts("base")), **BY_HAND[name]), fitted(data_of(run_texts(name)))
    assert result.converged
    assert result.nll["total"] == pytest.approx(theirs.nll["total"], abs=1e-3)
    printed = dict(theirs.model.data.gmacs.printed.quantities)
    if name != "robust":  # GMACS stops at a higher minimum there
        assert advice(result) == pytest.approx([printed[key] for key in ("bmsy", "mmb", "ofl")], rel=1e-3)
    folder = gmacs_folder(result)
    assert advice(folder.fit) == pytest.approx(advice(result), rel=1e-5)
    assert folder.changes
    assert "starting values are this fit's" not in folder.texts[NOTE_NAME]


def test_the_gradient_is_exact_with_every_change():
    model = Model(load_dataset(), preset("gmacs", **EVERYTHING))
    assert_gradient_matches_differences(model)


def test_the_checks_and_projections_work_with_every_change():
    result = fitted(**EVERYTHING)
    assert result.converged
    assert retrospective(result, peels=7).failed == 0
    assert all(found.nll < result.nll["total"] for found in lower_minima(result))
    study = closed_loop(result, truths={"own": result}, years=3, mean_recruitment=True, match_buffer=False, workers=1)
    assert study.truths["own"].failed == 0


DISTRIBUTIONS = {
    "normal": stats.norm(0.8, 0.2),
    "lognormal": stats.lognorm(0.2, scale=0.8),
    "gamma": stats.gamma(16, scale=0.05),
    "beta": stats.beta(20 * 7 / 19, 20 * 12 / 19, 0.1, 1.9),
}


@pytest.mark.parametrize("kind", PRIORS)
def test_each_prior_is_its_distribution(kind):
    plain, own = fitted(), fitted(priors={Q: {"kind": kind, "centre": 0.8, "sd": 0.2}})
    added = hold(own.model, plain.estimates).nll["PRIOR"] - plain.nll["PRIOR"]
    distribution, (centre, spread) = DISTRIBUTIONS[kind], PRIORS[kind].words
    assert (distribution.median() if centre == "median" else distribution.mean()) == pytest.approx(0.8)
    assert spread != "SD" or distribution.std() == pytest.approx(0.2)
    span = np.log(1.9) * (kind == "beta")  # GMACS takes the density of the share of the way between the bounds
    assert added == pytest.approx(-distribution.logpdf(plain.estimates[Q]) - span)


@pytest.mark.parametrize("kind", GMACS_PRIORS.values())
def test_each_prior_of_gmacs_is_written_and_read(kind):
    again = gmacs_folder(fitted(priors={Q: {"kind": kind, "centre": 0.8, "sd": 0.2}})).fit
    prior = again.model.naturals[again.model.positions[Q]].parameter.prior
    assert (prior.kind, prior.centre, prior.sd) == (kind, pytest.approx(0.8), pytest.approx(0.2))


def test_only_the_priors_that_gmacs_has_have_a_code():
    codes = {name: kind.code for name, kind in PRIORS.items() if kind.code is not None}
    assert codes == {"normal": 1, "lognormal": 2, "beta": 3, "gamma": 4}


def test_a_prior_that_gmacs_lacks_is_fitted_but_not_written(monkeypatch):
    monkeypatch.setitem(PRIORS, "bell", PRIORS["normal"]._replace(code=None))
    normal, bell = (fitted(priors={Q: {"kind": kind, "centre": 0.8, "sd": 0.2}}) for kind in ("normal", "bell"))
    assert bell.nll == pytest.approx(normal.nll)
    assert bell.nll["PRIOR"] != pytest.approx(fitted().nll["PRIOR"])
    with pytest.raises(InputError, match="GMACS has no bell prior, which NMFS trawl catchability has here"):
        gmacs_folder(bell)


@pytest.mark.parametrize("shape", CHOSEN_SHAPES)
@pytest.mark.parametrize("gear", ["trawl", "summer"])
def test_a_shape_starts_near_the_curve_that_it_replaces(gear, shape):
    def at_start(**options):
        model = Model(load_dataset(), preset("gmacs", **options))
        row = [curve.label for curve in model.curves].index(f"{gear} selectivity")
        return hold(model, {}).curves[row], model.configuration.selectivities[gear == "summer"]

    (old, _), (new, curve) = at_start(), at_start(selectivity_shapes={gear: shape})
    assert new == pytest.approx(old, abs=0.21 if shape == "dome" else 0.06)
    assert curve.outline().values == pytest.approx(new / new.max(), abs=1e-3)


@pytest.mark.parametrize("shape", CHOSEN_SHAPES)
def test_any_curve_gives_any_shape_a_start_inside_its_bounds(shape):
    flat = Curve(fleets=["summer"], shape="flat", parameters=[])
    own = configuration_of(load_dataset())
    for curve in (flat, *own.selectivities, *own.retentions):
        parameters = [Parameter(**start._asdict()) for start in SHAPES[shape].starts(curve.outline())]
        assert all(one.lower < one.start < one.upper for one in parameters)
        Curve(fleets=["summer"], shape=shape, parameters=[Varying(base=one) for one in parameters])


@pytest.mark.parametrize("shape", CHOSEN_SHAPES)
def test_each_shape_has_an_exact_gradient(shape):
    assert_gradient_matches_differences(Model(load_dataset(), preset("gmacs", selectivity_shapes={"summer": shape})))


@pytest.mark.parametrize("shape", [name for name in CHOSEN_SHAPES if SHAPES[name].code is not None])
def test_each_shape_of_gmacs_is_written_and_read(shape):
    result = fitted(selectivity_shapes={"summer": shape})
    again = gmacs_folder(result).fit
    assert [curve.shape for curve in again.model.configuration.selectivities if "summer" in curve.fleets] == [shape]
    assert advice(again) == pytest.approx(advice(result), rel=5e-4)


def test_a_shape_that_gmacs_lacks_is_fitted_but_not_written(monkeypatch):
    monkeypatch.setitem(SHAPES, "ogive", SHAPES["logistic"]._replace(words="an ogive", code=None))
    result = fitted(selectivity_shapes={"summer": "ogive"})
    assert result.nll == pytest.approx(fitted(selectivity_shapes={"summer": "logistic"}).nll)
    with pytest.raises(InputError, match="GMACS has no selectivity that is “an ogive”"):
        gmacs_folder(result)


def test_periods_are_added_and_removed_and_the_models_own_are_no_change():
    plain = fitted()
    own = {part.keys[0]: part.breaks for part in periodic_parts(plain.model.configuration)}
    assert (own["cpue_catchability"], own["winter_retention"], own["molting"]) == ((1994, 2008), (2008,), ())
    assert fitted(curve_breaks=own).nll == plain.nll
    for key, years, added in (
        ("cpue_catchability", [], -2),
        ("summer_retention", [], -2),
        ("winter_retention", [], 0),
        ("winter_retention", [2008, 2017], 2),
        ("winter_retention", [2012], 0),
        ("adfg_trawl_catchability", [2010], 1),
        ("adfg_trawl_selectivity", [2000], 1),
    ):
        assert fitted(curve_breaks={key: years}).parameter_count == plain.parameter_count + added, key


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (
            {"shared_selectivity": {"adfg_trawl": "nbs_trawl", "nbs_trawl": "adfg_trawl"}},
            "ADF&G trawl and NBS .* circle",
        ),
        ({"shared_catchability": {"nbs_trawl": "nbs_trawl"}}, "NBS trawl would copy itself"),
        ({"shared_catchability": {"nbs_trawl": "cpue"}}, "no survey called 'cpue'"),
        ({"shared_selectivity": {"subsistence": "own"}}, "no length samples .* subsistence alone"),
        ({"selectivity_shapes": {"nbs_trawl": "dome", "adfg_trawl": "free"}}, "cannot be changed in two ways"),
        ({"selectivity_shapes": {"summer": "spline"}}, "shape must be one of logistic"),
        ({"curve_breaks": {"growth": [2008]}}, "no curve called 'growth'; it has .*molting"),
        ({"curve_breaks": {"molting": [2030]}}, "from 1977 to 2021, not in 2030"),
        ({"curve_breaks": {"molting": [2021]}}, "no later length samples .* molting from 2021"),
        ({"curve_breaks": {"winter_selectivity": [2015]}}, "no length samples of the winter pot survey .* from 2015"),
        ({"curve_breaks": {"winter_retention": [1990, 2008]}}, "no length samples .* in 1990-2007"),
        ({"curve_breaks": {"nmfs_trawl_catchability": [2000]}}, "no index values .* from 2000"),
        ({"retention_by_shell": True}, "use the assessment's own form"),
        ({"priors": {Q: {"kind": "beta", "centre": 1, "sd": 2}}}, "from 0.1 to 2, so a beta prior needs"),
        ({"priors": {Q: {"kind": "cauchy", "centre": 1, "sd": 2}}}, "must be one of normal, lognormal, beta, gamma"),
        ({"priors": {"growth_slope": {"kind": "gamma", "centre": 1, "sd": 2}}}, "can be negative"),
        ({"priors": {"log_summer_selectivity_slope": {"kind": "beta", "centre": 1, "sd": 0.1}}}, "logs of its bounds"),
    ],
)
def test_an_impossible_change_says_why(options, cause):
    with pytest.raises(InputError, match=cause):
        fitted(**options)


def test_the_discard_method_reaches_the_ofl():
    plain, table, other = fitted(), fitted(fit_discards=True), fitted(discard_series="LNR2")
    assert plain.nll["DIS"] == 0 != table.nll["DIS"]
    assert len({round(advice(own)[2], 4) for own in (plain, table, other)}) == 3
    assert fitted(fit_discards=True, weight_dis=0).nll == plain.nll


def test_a_folders_own_series_are_fitted_with_each_rows_cv_until_they_are_switched_off():
    texts = own_texts(fit_discards=True, weight_dis=2, discard_cv=0.2, weight_wcpue=1, winter_cpue_cv=0.4)
    rows = texts["nsrkc.dat"].replace(" 35.403 0.2 ", " 50 0.5 ").replace(" 24.2 0.4 ", " 20 0.1 ")
    result = fitted(data := data_of(texts | {"nsrkc.dat": rows}))
    seen = {(row.term, row.year): (row.observed, row.cv, result.model.weight(row)) for row in result.model.indices}
    assert [*seen["DIS", 2016], *seen["DIS", 2017]] == pytest.approx([50, 0.5, 2, 34.484, 0.2, 2])
    assert [*seen["WCPUE", 1983], *seen["WCPUE", 1984]] == pytest.approx([20, 0.1, 1, 24, 0.4, 1])
    for options in ({"natural_mortality": 0.2}, {"discard_series": "Sub"}, {"last_year": 2015, "winter_cpue_cv": 0.2}):
        assert advice(gmacs_folder(own := fitted(data, **options)).fit) == pytest.approx(advice(own), rel=1e-5)
    neither = fitted(data, fit_discards=False, weight_wcpue=0)
    assert advice(neither) == pytest.approx(advice(fitted()), rel=1e-5)
    assert advice(gmacs_folder(neither).fit) == pytest.approx(advice(neither), rel=1e-5)


def random_options(chance):
    def some(**choices):
        return {name: chance.choice(own) for name, own in choices.items() if chance.random() < 0.4}

    return {
        "shared_selectivity": some(adfg_trawl=["own", "summer"], nmfs_trawl=["own"], nbs_trawl=["adfg_trawl"]),
        "shared_catchability": some(nmfs_trawl=["nbs_trawl", "adfg_trawl", "own"], nbs_trawl=["own", "adfg_trawl"]),
        "selectivity_shapes": some(summer=["logistic", "dome", "free", "anchored"], winter=["dome", "free"]),
        "curve_breaks": some(
            molting=[[], [1995], [1990, 2008]],
            summer_selectivity=[[], [2005]],
            summer_retention=[[], [2005], [2008, 2016]],
            cpue_catchability=[[], [2005], [1994, 2008, 2015]],
            adfg_trawl_catchability=[[2010]],
        ),
        **some(pool_shells=[True], robust_lengths=[True, False], discard_series=["Ratio"], weight_wcpue=[0, 2]),
    }


@pytest.mark.parametrize(
    "start",
    [
        "embedded",
        "own",
        "changed",
        pytest.param("january", marks=pytest.mark.real_files),
        "q_mirror",
        "adfg_selectivity",
    ],
)
@pytest.mark.parametrize("seed", range(5))
def test_a_random_structure_is_handed_back_as_the_same_model(start, seed):
    if start == "changed":
        data = data_of(inputs_only(gmacs_folder(fitted(**EVERYTHING | {"priors": {}})).texts))
    else:
        data = starting_data(start)
    result = fitted(data, **random_options(random.Random(f"{start} {seed}")))
    again = gmacs_folder(result).fit
    assert advice(again) == pytest.approx(advice(result), rel=5e-4)
    assert again.parameter_count == result.parameter_count
