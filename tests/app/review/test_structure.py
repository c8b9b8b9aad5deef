"""A GMACS model's structure, changed from the side panel."""

import io
import zipfile

import pytest

from app.dashboard.regions import drawn_region
from app.review.findings.bridge import bridge
from app.review.findings.caveats import caveats
from app.review.models.groups import STRUCTURE_FIELDS
from app.review.naming.settings import STRUCTURE
from app.review.page.page import Page
from app.tabs import TABS
from nsrkc_core import assess, fit, preset
from tests.gmacs_folders import BY_HAND, data_of, inputs_only
from tests.made_runs import bring

STEPS = {
    "adfg_selectivity": (
        [("ADF&G: Selectivity", "own"), ("ADF&G: Shape", "logistic")],
        "own ADF&G trawl curve, ADF&G trawl logistic",
    ),
    "summer_block": (
        [("Summer: Selectivity", "logistic"), ("Summer: Selectivity changes", 2008)],
        "summer logistic, summer break 2008",
    ),
    "dome_summer": ([("Summer: Selectivity", "dome")], "summer dome"),
    "free_trawl": ([("NMFS: Shape", "free")], "trawl free"),
    "molt_block": ([("Molting: Molting changes in", 2008)], "molt break 2008"),
    "q_mirror": ([("NBS: Catchability", "nmfs_trawl")], "NBS trawl q shared"),
    "robust": ([("What is fitted: Robust", True)], "all lengths (robust multinomial)"),
    "no_shell": ([("What is fitted: Shell", True)], "shells pooled"),
    "fitted_discards": ([("What is fitted: Summer discards", "table")], "summer discards fitted"),
    "winter_cpue": ([("Winter pot: Use its CPUE", True)], "with the winter pot CPUE"),
}


def page_of(client):
    return Page(client.services, client.view)


def drawn(client):
    return drawn_region(page_of(client), "structure", STRUCTURE_FIELDS)


def choose(client, where, value):
    """`where` is the start of a group's title and of a label in it, as "Summer: Retention changes"."""
    title, label = where.split(": ")
    field = next(
        field for field in drawn(client) if field.fold.startswith(title) and field.control.label.startswith(label)
    )
    return client.set(field.place.removeprefix("structure:"), value)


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
        ("Molting: Molting changes in", 2008),
        ("ADF&G: Selectivity", "own"),
        ("Summer: Selectivity", "dome"),
        ("NBS: Catchability", "nmfs_trawl"),
        ("What is fitted: Shell", True),
        ("What is fitted: Summer discards", "LNR2"),
        ("Winter pot: Use its CPUE", True),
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
    assert not choose(client.show("fitted_discards"), "What is fitted: Summer discards", None).reply["errors"]
    assert page_of(client).live.status.ofl == pytest.approx(page.baseline.status.ofl, rel=1e-6)


def test_what_comes_back_to_the_models_own_is_no_change(client):
    before = client.set("model", "gmacs").view.live
    for there, back in (
        (("Molting: Molting changes in", 2008), ("Molting: Molting changes in", "")),
        (("Summer: CPUE's q", "2008"), ("Summer: CPUE's q", "2008,1994")),
        (("Winter fishery: Selectivity", "dome"), ("Winter fishery: Selectivity", "declining")),
        (("NBS: Selectivity", "summer"), ("NBS: Selectivity", "nmfs_trawl")),
        (("ADF&G: Selectivity", "own"), ("ADF&G: Selectivity", "nmfs_trawl")),
        (("NBS: Catchability", "adfg_trawl"), ("NBS: Catchability", "own")),
        (("What is fitted: Robust", True), ("What is fitted: Robust", False)),
        (("What is fitted: Summer discards", "Sub"), ("What is fitted: Summer discards", None)),
    ):
        assert choose(client, *there).view.live != before
        assert choose(client, *back).view.live == before, back


def test_a_survey_that_leaves_a_curve_takes_its_shape_and_periods_along(client):
    choose(choose(client.set("model", "gmacs"), "NMFS: Shape", "logistic"), "NBS: Curve changes", 2018)
    options = choose(client, "ADF&G: Selectivity", "own").view.live.options
    assert dict(options.selectivity_shapes) == {"trawl": "logistic", "adfg_trawl": "logistic"}
    assert dict(options.curve_breaks) == {"trawl_selectivity": (2018,), "adfg_trawl_selectivity": (2018,)}


@pytest.mark.parametrize(
    ("label", "value", "cause"),
    [
        ("Winter pot: Curve changes", 2015, "no length samples of the winter pot survey"),
        ("NMFS: q changes", 2000, "no index values"),
        ("Molting: Molting changes in", 1950, "from 1977 to 2021"),
        ("Molting: Molting changes in", 2008.5, "first year of each new period"),
        ("NMFS: Selectivity", "adfg_trawl", "would share in a circle"),
        ("Natural mortality: and again at", 124, "changes at 124 mm already"),
        ("Summer: Selectivity", "spline", "shapes that are listed"),
        ("Summer: Retention by shell", True, "needs the older form"),
    ],
)
def test_a_change_that_cannot_be_made_is_explained_beside_its_field_and_the_fit_stays(client, label, value, cause):
    before = client.set("model", "gmacs").view
    (message,) = choose(client, label, value).reply["errors"].values()
    assert cause in message
    assert client.view == before


def test_retention_by_shell_offers_the_older_form(client):
    choose(client.set("model", "gmacs"), "Summer: Retention by shell", True).press("Show Model 22.0")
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
    page = page_of(choose(client, "Molting: Molting changes in", 2008))
    assert any("the CV of this catch is 0.05" in finding.message for finding in caveats(page, page.live))


def labels_by_group(client):
    labels = {}
    for field in drawn(client):
        labels.setdefault(field.fold, []).append(field.control.label)
    return labels


@pytest.mark.parametrize("model", ["21.0", "free-selectivity", "gmacs"])
def test_every_field_is_in_a_group_in_which_no_two_have_one_label(client, model):
    groups = labels_by_group(client.set("model", model))
    surveys = {f"{survey} survey" for survey in ("Winter pot", "NMFS trawl", "ADF&G trawl", "NBS trawl")}
    assert {"Natural mortality", "Summer fishery", "Winter fishery", "What is fitted", *surveys} <= set(groups)
    assert "" not in groups and all(len(set(labels)) == len(labels) for labels in groups.values())


def test_every_structural_setting_is_in_a_group():
    assert {setting.name for setting in STRUCTURE} <= {field.name for field in STRUCTURE_FIELDS}


def test_no_field_comes_or_goes_above_one_that_is_changed(client):
    client.set("model", "gmacs")
    for where, value in (
        ("ADF&G: Selectivity", "own"),
        ("NBS: Selectivity", "summer"),
        ("NBS: Catchability", "nmfs_trawl"),
        ("NBS: Fit this survey", False),
        ("Molting: Molting changes in", 2008),
    ):
        places = [field.place for field in drawn(client)]
        assert not choose(client, where, value).reply["errors"]
        assert [field.place for field in drawn(client)] == places


def test_a_survey_that_is_told_to_share_what_it_shares_already_says_so(client):
    before = client.set("model", "gmacs").view
    assert "shares with the NBS trawl already" in choose(client, "ADF&G: Selectivity", "nbs_trawl").text("notices")
    assert client.view == before


@pytest.mark.parametrize("model", ["21.0", "gmacs"])
def test_a_survey_is_left_out_with_all_its_years_and_lengths_and_brought_back(client, model):
    before = page_of(client.set("model", model)).live
    page = page_of(choose(client, "NBS: Fit this survey", False))
    data = before.fit.model.data
    rows = [row for key in data["trawl"].keys if key.endswith("NBS") for row in data.survey_rows(key)]
    assert len(rows) > 2 and set(page.view.live.left_out) == set(rows)
    assert page.live.status.ofl == pytest.approx(assess(fit(data.leaving_out(rows), preset(model))).ofl)
    assert page.live.name == f"{before.name}, without the NBS trawl survey"
    assert "Without the NBS trawl survey Restore" in client.text("source")
    assert {field.fold for field in drawn(client) if field.remark == "left out"} == {"NBS trawl survey"}
    assert len(bridged(before, page.live)) == 1
    assert "the use of the NBS trawl survey" in client.undo().text("notices")
    assert client.redo().do("use_survey", fleet="trawl_NBS").view.live == before.scenario


def test_a_survey_comes_back_without_the_year_that_its_model_leaves_out(client):
    before = client.do("toggle_row", table="trawl", key="2019 NBS").do("pin", text="fewer").view.live
    assert page_of(choose(client, "NBS: Fit this survey", False)).live.name == "fewer, without the NBS trawl survey"
    assert choose(client, "NBS: Fit this survey", True).view.live == before


def test_the_winter_pot_survey_goes_with_its_cpue(client):
    left_out = choose(client, "Winter pot: Fit this survey", False).view.live.left_out
    assert {table for table, _ in left_out} == {"length_compositions", "winter_pot_cpue"}
    assert page_of(client).live.fit.nll["WLP"] == 0
