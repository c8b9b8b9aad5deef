import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from nsrkc_core import load_dataset, preset
from nsrkc_core.estimation.fitting import hold, jittered_start
from nsrkc_core.harvest.removals import removals
from nsrkc_core.model.kernels import layout
from nsrkc_core.model.model import Model
from nsrkc_core.model.objective import Objective
from nsrkc_core.model.presets import PRESETS
from tests.helpers import edited
from tests.reference import Reference, free_objective

CHANGED_SETTINGS = {
    "natural_mortality": 0.23,
    "handling_mortality": 0.35,
    "kappa": 0.0001,
    "last_year": 2017,
    "weight_wcpue": 0.7,
    "weight_tsa": 2,
    "weight_rec": 0.5,
    "weight_obs": 3,
    "discard_cv": 0.2,
    "pot_sample_cap": 30,
    "fixed": {"growth_sd": 4.4, "recruitment_deviation_1990": 0.3},
}


@pytest.mark.parametrize(
    ("name", "changes"), [*((name, {}) for name in PRESETS if name != "gmacs"), ("22.0", CHANGED_SETTINGS)]
)
def test_terms_and_gradient_match_the_reference(data, name, changes):
    if changes:
        data = data.leaving_out([("trawl", "1996 ADFG"), ("length_compositions", "winter_pot 1990")])
    model = Model(data, preset(name, **changes))
    objective = Objective(model, model.start + 0.3 * (jittered_start(model, 1) - model.start))
    total, gradient = objective(objective.start)
    values = dict(zip(model.positions, objective.work.values, strict=True))

    terms = dict(zip(layout.TERMS, objective.work.states[0]["terms"], strict=True))
    assert terms == pytest.approx(
        {**Reference(data, model.options, values).terms(), "FLOOR": 0, "INIT": 0, "PRIOR": 0}, rel=1e-7
    )
    reference = free_objective(data, model.options, values, [model.parameters[at].name for at in objective.free])
    assert total == pytest.approx(reference(objective.start), rel=1e-8)
    complex_step = [reference(objective.start + 1e-20j * unit).imag / 1e-20 for unit in np.eye(len(gradient))]
    assert gradient == pytest.approx(complex_step, rel=1e-6, abs=1e-6)


@pytest.mark.parametrize("balanced", [True, False])
@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("21.0", {}),
        ("22.0", CHANGED_SETTINGS),
        ("gmacs", {}),
        ("gmacs", {"last_year": 2009, "fixed": {"recruitment_deviation_1990": 0.3}}),
    ],
)
def test_the_hessians_short_rows_give_what_whole_gradients_give(data, name, changes, balanced):
    model = Model(data, preset(name, **changes))
    objective = Objective(model, model.start + 0.3 * (jittered_start(model, 1) - model.start), balanced)
    point, steps = objective.start, 1e-6 * np.eye(len(objective.start))
    whole = (objective.gradients(point + steps) - objective.gradients(point - steps)) / 2e-6
    assert objective.hessian(point) == pytest.approx(whole, rel=1e-4, abs=1e-4)


def test_gradient_is_exact_on_the_floor(data):
    model = Model(edited(data, "catch", "1996", summer_retained=9e6, winter_commercial_retained=4e6), preset())
    objective = Objective(model)
    _, gradient = objective(objective.start)
    assert objective.work.states[0]["floored"].any()
    steps = 1e-5 * np.eye(len(gradient))
    differences = [(objective(objective.start + h)[0] - objective(objective.start - h)[0]) / 2e-5 for h in steps]
    assert gradient == pytest.approx(differences, rel=1e-4, abs=1e-3)


@given(st.sampled_from(list(PRESETS)), st.lists(st.floats(0, 1), min_size=95, max_size=95))
def test_anywhere_in_the_bounds_the_objective_is_finite_and_no_crab_is_negative(name, shares):
    objective = Objective(Model(load_dataset(), preset(name)), balanced=False)
    point = objective.lower + np.array(shares[: len(objective.free)]) * (objective.upper - objective.lower)
    total, gradient = objective(point)
    state = objective.work.states[0]
    assert np.isfinite(total)
    assert np.isfinite(gradient).all()
    assert min(state[part].min() for part in ("february", "july", "survivors")) >= 0
    assert state["growth"].sum(axis=1) == pytest.approx(1)


@given(st.integers(0, 10_000), st.floats(0, 1), st.floats(0.01, 0.3), st.booleans())
def test_crab_are_conserved(seed, handling, mortality, by_shell):
    """With one M for all lengths, total numbers follow from catches, discards, M and recruits alone."""
    options = preset("21.1", natural_mortality=mortality, handling_mortality=handling, retention_by_shell=by_shell)
    model = Model(load_dataset(), options)
    values = dict(zip(model.positions, model.start + 0.2 * (jittered_start(model, seed) - model.start), strict=True))
    fit = hold(model, values, {"log_initial_abundance": 10.5, "log_mean_recruitment": 8})
    years = model.inputs.years
    assert not fit.floored_years

    vulnerable = fit.february[:-1].sum(axis=1) * fit.curves[layout.WINTER_SELECTIVITY]
    kept_share = (vulnerable * fit.curves[years["winter_retention"]]).sum(axis=1) / vulnerable.sum(axis=1)
    released = years["winter_catch"] * (1 / kept_share - 1) + years["subsistence_discards"]
    winter = years["winter_catch"] + years["subsistence_catch"] + handling * released
    summer = years["summer_catch"] + handling * removals(fit).summer_discards
    total = fit.february.sum(axis=(1, 2))
    survivors = (total[:-1] - winter) * np.exp(-mortality) - summer * np.exp(
        -(0.58 - years["summer_midpoint"]) * mortality
    )
    assert total[1:] == pytest.approx(survivors + fit.recruits, rel=1e-9)
