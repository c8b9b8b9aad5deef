"""A GMACS model's structure, changed from the side panel."""

import io
import re
import zipfile

import pytest

from app.dashboard.drawn_fields import drawn_fields
from app.review.findings.bridge import bridge
from app.review.findings.caveats import caveats
from app.review.models.settings import STRUCTURE_FIELDS
from app.review.page.page import Page
from app.tabs import TABS
from nsrkc_core import assess, fit, preset
from tests.gmacs_folders import BY_HAND, data_of, inputs_only, run_texts, zipped

STEPS = {
    "adfg_selectivity": (
        [("Selectivity of the ADF&G trawl", "own"), ("ADF&G trawl selectivity", "logistic")],
        "own ADF&G trawl curve, ADF&G trawl logistic",
    ),
    "summer_block": (
        [("Summer selectivity", "logistic"), ("Summer selectivity changes in", 2008)],
        "summer logistic, summer break 2008",
    ),
    "dome_summer": ([("Summer selectivity", "dome")], "summer dome"),
    "free_trawl": ([("Trawl selectivity", "free")], "trawl free"),
    "molt_block": ([("Molting changes in", 2008)], "molt break 2008"),
    "q_mirror": ([("Catchability of the NBS trawl", "nmfs_trawl")], "NBS trawl q shared"),
    "robust": ([("Robust multinomial for lengths", True)], "all lengths (robust multinomial)"),
    "no_shell": ([("Shell conditions pooled", True)], "shells pooled"),
    "fitted_discards": ([("Discards that the model fits", "table")], "summer discards fitted"),
    "winter_cpue": ([("Fit the winter pot CPUE", True)], "with the winter pot CPUE"),
}


def page_of(client):
    return Page(client.services, client.view)


def choose(client, label, value):
    fields = drawn_fields(page_of(client), "", STRUCTURE_FIELDS)
    (field,) = (own for own in fields if re.fullmatch(rf"{re.escape(label)}( [\d, ]+ and)?", own.control.label))
    return client.set(field.place[1:], value)


def bring(client, *names):
    return client.upload("upload", "models.zip", zipped({name: run_texts(name) for name in names}))


def bridged(start, end):
    steps = bridge(start, end)
    assert all(step.run.converged for step in steps)
    assert steps[-1].run.ofl == pytest.approx(end.status.ofl, rel=1e-5)
    return [step.label for step in steps[1:]]


@pytest.mark.parametrize("name", STEPS)
def test_each_run_is_reached_by_hand_as_a_variation_like_any_other(client, name):
    before, (steps, words) = bring(client, "base").view, STEPS[name]
    for label, value in steps:
        assert not choose(client, label, value).reply["errors"]
    page = page_of(client)
    assert page.view.live.options == before.live.options.replace(**BY_HAND[name])
    assert page.live.name == f"base, {words}"
    assert len(bridged(page.baseline, page.live)) == len(bridged(page.live, page.baseline)) == 1
    with zipfile.ZipFile(io.BytesIO(client.download("gmacs"))) as folder:
        texts = inputs_only({own.rpartition("/")[2]: folder.read(own).decode() for own in folder.namelist()})
    assert assess(fit(data_of(texts), preset("gmacs"))).ofl == pytest.approx(page.live.status.ofl, rel=1e-5)
    for _ in steps:
        client.undo()
    assert client.view.live == before.live


def changed_throughout(client):
    client.set("model", "gmacs")
    for label, value in (
        ("Molting changes in", 2008),
        ("Selectivity of the ADF&G trawl", "own"),
        ("Summer selectivity", "dome"),
        ("Catchability of the NBS trawl", "nmfs_trawl"),
        ("Shell conditions pooled", True),
        ("Discards that the model fits", "LNR2"),
        ("Fit the winter pot CPUE", True),
    ):
        assert not choose(client, label, value).reply["errors"], label
    return client


def test_every_section_is_drawn_and_the_bridge_crosses_the_forms(client):
    page = page_of(changed_throughout(client))
    for start, end in ((page.baseline, page.live), (page.live, page.baseline)):
        labels = " ".join(bridged(start, end))
        assert all(words in labels for words in ("Molting", "hell conditions", "LNR2"))
        assert "discard numbers are not fitted" not in labels
    for tab in TABS:
        for section in tab.sections:
            client.go(tab.key, section.key)


def test_folders_that_fit_other_series_are_bridged(client):
    page = page_of(bring(client, "base", "fitted_discards", "winter_cpue", "gamma_prior"))
    assert "4 reproduce their GMACS runs" in client.text("notices")
    for other in page.compared[1:]:
        bridged(page.baseline, other)
        bridged(other, page.baseline)
    assert not choose(client.show("fitted_discards"), "Discards that the model fits", None).reply["errors"]
    assert page_of(client).live.status.ofl == pytest.approx(page.baseline.status.ofl, rel=1e-6)


def test_what_comes_back_to_the_models_own_is_no_change(client):
    before = client.set("model", "gmacs").view.live
    for there, back in (
        (("Molting changes in", 2008), ("Remove the change of", "molting 2008")),
        (("Remove the change of", "cpue_catchability 1994"), ("CPUE catchability changes in", 1994)),
        (("Winter selectivity", "dome"), ("Winter selectivity", "declining")),
        (("Selectivity of the NBS trawl", "summer"), ("Selectivity of the NBS trawl", "nmfs_trawl")),
        (("Selectivity of the ADF&G trawl", "own"), ("Selectivity of the ADF&G trawl", "nmfs_trawl")),
        (("Catchability of the NBS trawl", "adfg_trawl"), ("Catchability of the NBS trawl", "own")),
        (("Robust multinomial for lengths", True), ("Robust multinomial for lengths", False)),
        (("Discards that the model fits", "Sub"), ("Discards that the model fits", None)),
    ):
        assert choose(client, *there).view.live != before
        assert choose(client, *back).view.live == before, back


def test_a_survey_that_leaves_a_curve_takes_its_shape_and_periods_along(client):
    choose(choose(client.set("model", "gmacs"), "Trawl selectivity", "logistic"), "Trawl selectivity changes in", 2018)
    options = choose(client, "Selectivity of the ADF&G trawl", "own").view.live.options
    assert dict(options.selectivity_shapes) == {"trawl": "logistic", "adfg_trawl": "logistic"}
    assert dict(options.curve_breaks) == {"trawl_selectivity": (2018,), "adfg_trawl_selectivity": (2018,)}


@pytest.mark.parametrize(
    ("label", "value", "cause"),
    [
        ("Winter selectivity changes in", 2015, "no length samples of the winter pot survey"),
        ("NMFS trawl catchability changes in", 2000, "no index values"),
        ("Molting changes in", 1950, "from 1977 to 2021"),
        ("Molting changes in", 2008.5, "first year of the new period"),
        ("Selectivity of the NMFS trawl", "adfg_trawl", "would share in a circle"),
        ("Summer selectivity", "spline", "shapes that are listed"),
        ("Summer retention by shell", True, "needs the older form"),
    ],
)
def test_a_change_that_cannot_be_made_is_explained_beside_its_field_and_the_fit_stays(client, label, value, cause):
    before = client.set("model", "gmacs").view
    (message,) = choose(client, label, value).reply["errors"].values()
    assert cause in message
    assert client.view == before


def test_retention_by_shell_offers_the_older_form(client):
    choose(client.set("model", "gmacs"), "Summer retention by shell", True).press("Show Model 22.0")
    assert client.view.live.options == preset("22.0")


@pytest.mark.parametrize("kind", ["gamma", "beta"])
def test_a_prior_of_any_kind_is_set_by_hand(client, kind):
    client.set("model", "gmacs").set("display.parameter", "nmfs_trawl_catchability")
    assert not client.set("prior_kind", kind).set("prior_centre", 0.9).reply["errors"]
    assert f"a {kind} prior with mean 0.9 and SD" in client.text("by_hand")


def test_a_folder_that_passes_by_its_output_says_what_it_lacks_in_every_variation(client):
    notices = bring(client, "catch_cv_05", "catch_cv_30", "f_penalty").text("notices")
    assert "Refitted catch_cv_05. It reproduces its GMACS run. Not refitted: catch_cv_30, f_penalty" in notices
    assert "catch_cv_05: This model lacks" in notices
    page = page_of(choose(client, "Molting changes in", 2008))
    assert any("the CV of this catch is 0.05" in finding.message for finding in caveats(page, page.live))
