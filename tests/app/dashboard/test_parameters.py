"""Parameters are shown and set in natural units, and stored as they are estimated."""

import math

import pytest

from app.dashboard.drawn_fields import drawn_fields
from app.dashboard.parameters import PARAMETER_FIELDS
from app.review.page.page import Page
from app.state import link
from nsrkc_core import fit, preset

L50 = "log_summer_retention_l50_from_2008"
RECRUITMENT = "log_mean_recruitment"


def page_of(client):
    return Page(client.services, client.view)


def shown(client):
    return {field.place[1:]: field for field in drawn_fields(page_of(client), "", PARAMETER_FIELDS)}


@pytest.mark.parametrize("model", ["21.0", "22.2", "19.4", "gmacs"])
def test_every_parameter_has_a_label_of_its_own_and_a_slider_around_its_natural_value(client, model):
    page = page_of(client.set("model", model))
    menu, value_field = PARAMETER_FIELDS[:2]
    labels = menu.control_on(page).choices
    assert len(set(labels.values())) == len(labels)
    assert not [label for label in labels.values() if {"log", "logit", "variance"} & set(label.split())]
    for name in labels:
        page.change_display(parameter=name)
        slider, value = value_field.control_on(page), value_field.read(page)
        assert slider.low - slider.step <= value <= slider.high + slider.step, name
        quantity = page.live.fit.model.parameters[page.live.fit.model.positions[name]].quantity
        assert quantity.stored(value) == pytest.approx(page.live.fit.estimates[name], rel=1e-3, abs=1e-4), name


def test_natural_values_are_what_the_model_makes_of_them():
    for model in ("21.0", "gmacs"):
        result = fit(None, preset(model))
        parameter = result.model.parameters[result.model.positions["initial_length_logit_84_mm"]]
        first_year = next(
            row
            for row, curve in zip(result.curves, result.model.curves, strict=True)
            if curve.name == "initial lengths"
        )
        assert parameter.quantity.unit == "× those of 134 mm"
        assert parameter.quantity.natural(result.estimates[parameter.name]) == pytest.approx(
            first_year[2] / first_year[7]
        )


@pytest.mark.parametrize("model", ["21.0", "gmacs"])
def test_an_l50_is_fixed_in_mm_and_told_in_mm(client, model):
    name = page_of(client.set("model", model).set("display.parameter", L50)).live.name
    assert 100 < shown(client)["parameter_value"].value < 110 and shown(client)["parameter_value"].control.unit == "mm"
    assert dict(client.set("parameter_value", 104).view.live.options.fixed) == {L50: pytest.approx(math.log(104))}
    assert page_of(client).live.name == f"{name}, summer retention L50 from 2008 fixed at 104 mm"
    assert "Summer retention L50 from 2008 = 104 mm" in client.text("by_hand")
    assert "Summer retention L50 from 2008 (estimated → fixed at 104 mm)" in client.undo().text("notices")
    assert " mm, not 0" in client.set("parameter_value", 0).reply["errors"]["parameter_value"]
    client.set("mode", "hold").set("parameter_value", 103)
    assert dict(client.view.live.moved) == {L50: pytest.approx(math.log(103))}


@pytest.mark.parametrize(
    ("name", "natural", "stored"),
    [
        ("log_summer_retention_slope_from_2008", 2, -math.log(2)),  # its spread
        ("log_molting_slope", 0.06, math.log(0.06)),
        ("extra_cpue_variance", 0.3, math.log(1.09)),
        ("growth_slope", 8, 8),
        ("log_molting_l50", 244.7, 5.5),  # its upper bound, as it is shown
    ],
)
def test_a_typed_value_is_stored_on_the_scale_that_is_estimated(client, name, natural, stored):
    client.set("model", "gmacs").set("mode", "hold").set("display.parameter", name).set("parameter_value", natural)
    assert dict(client.view.live.moved) == {name: pytest.approx(stored)}


def test_a_value_that_the_files_fix_is_not_said_to_have_been_estimated(client):
    client.set("model", "gmacs").set("display.parameter", "adfg_trawl_catchability").set("parameter_value", 0.9)
    assert "(fixed at 1 → fixed at 0.9)" in client.undo().text("notices")


def test_a_lognormal_prior_on_what_gmacs_logs_is_stored_as_a_normal_one(client):
    client.set("model", "gmacs").set("display.parameter", RECRUITMENT)
    assert list(shown(client)["prior_kind"].control.choices) == [None, "lognormal"]
    assert client.set("prior_kind", "gamma").reply["errors"]
    client.set("prior_kind", "lognormal").set("prior_centre", 600).set("prior_sd", 0.2)
    prior = dict(client.view.live.options.priors)[RECRUITMENT]
    assert (prior.kind, prior.centre, prior.sd) == ("normal", pytest.approx(math.log(600)), 0.2)
    assert shown(client)["prior_centre"].value == 600
    assert page_of(client).live.name.endswith(", mean recruitment prior")
    words = "a lognormal prior with median 600 thousand crab and log SD 0.2"
    assert f"Mean recruitment has {words}" in client.text("by_hand")
    assert words in client.undo().text("notices")


def test_a_link_with_another_prior_on_a_log_opens_and_says_so(client):
    view = client.set("model", "gmacs").set("display.parameter", RECRUITMENT).view
    options = view.live.options.replace(priors={RECRUITMENT: {"kind": "gamma", "centre": 6.5, "sd": 1}})
    client.do("open", link=link.encode(view.replace(live=view.live.replace(options=options))))
    assert client.view.live.options == options
    assert "a gamma prior with mean 6.5 and SD 1 on its log" in client.text("by_hand")
    kind = shown(client)["prior_kind"]
    assert kind.control.choices[kind.value] == "gamma on its log (6.5, 1)" and "prior_centre" not in shown(client)


def test_a_prior_on_an_l50_is_in_mm(client):
    client.set("model", "gmacs").set("display.parameter", L50).set("prior_kind", "normal").set("prior_centre", 104)
    assert dict(client.view.live.options.priors)[L50].centre == 104
    assert shown(client)["prior_sd"].control.unit == "mm"
