"""An author's folders in the dashboard."""

import json
import shutil

import pytest

from app.cli import main
from app.review.page.page import Page
from app.tabs import TABS
from nsrkc_core import assess, fit, load_dataset, preset
from tests.app.tabs.test_scorecard import assert_drawn_as_its_refit
from tests.gmacs_folders import FOLLOWED, data_of, on_disk, run_texts, zipped
from tests.helpers import shared
from tests.made_runs import bring, bring_real, far_fit, made_data, made_fit, made_texts, shown_ofl


def names_of(client):
    return [entry.name for entry in client.view.entries]


def ofl(client):
    return client.reading("ofl_length_independent")


def test_one_upload_gives_a_model_each_and_a_comparison(client):
    bring(client, "m_023", "base", "reference_points", "m_block")
    assert names_of(client) == ["base", "m_023", "m_block", "reference_points"]
    assert (client.view.baseline, client.view.display.tab, ofl(client)) == (0, "compare", shown_ofl("base"))
    assert "4 reproduce their GMACS runs" in client.text("notices")
    assert "0.671 0.742 +0.071 0.672 0.000 0.546 −0.126" in client.text()
    assert "First-year lengths 17.81" in client.text()
    assert "First-year lengths (−log L) 17.810 17.810" in client.text()
    assert not client.text("standing")
    assert names_of(bring(client, "base")) == ["base", "m_023", "m_block", "reference_points"]
    assert names_of(client.set("model", "22.0"))[4:] == ["22.0"]


@pytest.mark.outside_numbers
def test_the_page_has_the_numbers_of_the_real_runs(client):
    assert ofl(bring_real(client, "m_023", "base", "reference_points", "m_block")) == 0.577
    assert "4 reproduce their GMACS runs" in client.text("notices")
    assert "0.577 0.614 +0.038 0.581 +0.004 0.440 −0.136" in client.text()
    assert "First-year lengths 16.49" in client.text()
    assert "First-year lengths (−log L) 16.493 16.493" in client.text()
    assert (ofl(client.show("m_023")), client.reading("abc_length_independent")) == (0.614, 0.461)
    assert client.set("harvest.buffer_length_independent", 0.4).reading("abc_length_independent") == 0.369
    assert ofl(bring_real(client, "m_spline", "robust").show("m_spline")) == 0.513
    assert ofl(client.show("robust, as run")) == 0.585
    bring_real(client, "m_estimated").show("m_estimated")
    assert "M is estimated at 0.235" in client.text("strip")  # as in its gmacs.par


@pytest.mark.outside_numbers
def test_the_side_panel_reaches_the_ofls_of_the_real_runs(client):
    assert ofl(bring_real(client, "base").set("gmacs.block_first", 2017).set("gmacs.block_last", 2018)) == 0.581
    assert ofl(client.set("gmacs.block_first", None).set("gmacs.step_1", 114).set("gmacs.step_2", 134)) == 0.475
    client.do("reset").set("display.parameter", "adfg_trawl_catchability").set("is_estimated", True)
    assert ofl(client.set("prior_kind", "normal").set("prior_centre", 1).set("prior_sd", 0.1)) == 0.524


def test_sixteen_fit_and_the_rest_are_named(client):
    bring(client, *FOLLOWED[:17])
    assert len(names_of(client)) == 16
    assert "not in it. winter_survey" in client.text("notices")
    assert len(client.go("compare", "trajectories").figures()[0]["data"]) == 16
    client.do("show_only", ticked=[3, 5])
    assert [result.name for result in Page(client.services, client.view).compared] == [
        names_of(client)[3],
        names_of(client)[5],
    ]
    assert len(client.do("show_all").figures()[0]["data"]) == 16


def test_a_lone_folder_that_is_not_refitted_shows_its_output_or_says_whose_numbers_show(client):
    assert (ofl(bring(client, "m_spline")), client.text("strip").count("Output only")) == (shown_ofl("m_023"), 1)
    without_output = {name: text for name, text in made_texts("tier_3").items() if name != "Gmacsall.out"}
    notices = client.upload("upload", "tier_3.zip", zipped({"tier_3": without_output})).text("notices")
    assert "those of Model 21.0 on the data of tier_3, and not the author's" in notices
    before = bring(client, "base").view.live
    client.upload("upload", "tier_3.zip", zipped({"tier_3": without_output}))
    assert (client.view.live, ofl(client)) == (before, shown_ofl("base"))


def test_a_run_that_is_not_our_fit_is_shown_beside_it(client):
    notices = bring(client, "base", "far_run", "stale", "tier_3").text("notices")
    assert set(names_of(client)) == {
        *("base", "far_run", "stale"),
        *("far_run, as run", "tier_3"),
    }
    assert "stale: This folder's output does not come from its input files" in notices
    assert "nsrkc.prj, line 21: the tier is 3" in notices
    client.show("tier_3").go("overview", "checklist").press("Use its data with our models")
    assert "line 21: the tier is 3" in " ".join(client.set("model", "gmacs").reply["errors"].values())
    assert client.view.live.model == "21.0"
    assert ofl(client.show("far_run, as run")) == pytest.approx(assess(far_fit()).ofl["length_independent"], abs=6e-4)
    assert "does not come from its input files" in client.show("stale").text("strip")


def test_the_folders_own_settings_come_and_go_with_its_model(client):
    assert (ofl(bring(client, "m_023")), client.reading("abc_length_independent")) == (0.742, 0.557)
    assert ofl(client.set("options.natural_mortality", 0.18)) == shown_ofl("base")
    assert "m_023, M 0.18" in client.text("strip")
    assert ofl(client.do("reset")) == shown_ofl("m_023")
    live = client.set("model", "21.0").view.live
    assert (live.options.natural_mortality, live.harvest.buffer_length_independent) == (0.18, 0.4)
    assert ofl(client.set("model", "gmacs")) == shown_ofl("m_023")
    assert client.set("harvest.buffer_length_independent", 0.4).reading("abc_length_independent") == 0.445


def test_the_side_panel_says_and_changes_the_configuration(client):
    assert "M by length steps at 124 mm" in bring(client, "base").text("configuration")
    assert ofl(client.set("gmacs.block_first", 2017).set("gmacs.block_last", 2018)) == shown_ofl("m_block")
    assert client.reading("bmsy") == pytest.approx(assess(made_fit("m_block")).bmsy, abs=0.006)  # its OFL is base's
    assert "multiplied by a factor in 2017-2018" in client.text("configuration")
    client.set("gmacs.block_first", None).set("gmacs.step_1", 114).set("gmacs.step_2", 134)
    assert ofl(client) == shown_ofl("m_two_breaks")
    client.set("gmacs.step_2", None).set("gmacs.step_1", 124)
    assert client.view.live == client.view.entries[0].scenario
    client.set("display.parameter", "adfg_trawl_catchability").set("is_estimated", True).set("prior_kind", "normal")
    assert ofl(client.set("prior_centre", 1).set("prior_sd", 0.1)) == shown_ofl("q_prior")
    assert "ADF&G trawl estimated, with a normal prior with mean 1 and SD 0.1" in client.text("configuration")
    assert "M is estimated at" in client.do("reset").set("gmacs.estimate_mortality", True).text("strip")


def test_an_estimated_m_is_fixed_by_its_slider(client):
    estimate = made_fit("m_estimated").estimates["base_natural_mortality"]
    assert f"M is estimated at {estimate:.3f}" in bring(client, "m_estimated").text("strip")
    assert ofl(client.set("options.natural_mortality", 0.23)) == shown_ofl("m_023")


@pytest.mark.parametrize(
    ("start", "end", "steps"),
    [
        ("base", "m_block", ["M over the years: the same in all years → multiplied by a factor in 2017-2018"]),
        ("m_estimated", "maturity", ["Weights at length", "Base M: estimated", "Maturity: from 94 mm → by length"]),
        ("summer_95", "no_shell", ["Shell conditions: pooled", "Summer selectivity: logistic, by its 50%"]),
        ("21.0", "q_prior", ["Model: GMACS's seasons", "Catchability of ADF&G trawl: fixed at 1 → estimated"]),
        ("reference_points", "21.0", ["Undone. Model", "γ: 0.8 → 1"]),
    ],
)
def test_the_bridge_steps_through_what_differs(client, start, end, steps):
    bring(client, *(name for name in (start, end) if name != "21.0")).set("model", "21.0")
    client.show(end).set("baseline", next(entry.slot for entry in client.view.entries if entry.name == start))
    bars = client.go("compare", "differences").finish().figures()[0]["data"][0]["x"]
    assert sum(bars[:-1]) == pytest.approx(bars[-1], abs=2e-5)
    assert [words for words in steps if words not in client.text()] == []


def test_compare_says_in_words_what_differs(client):
    text = bring(client, "base", "retention_prior", "q_mirror").go("compare", "differences").text()
    assert (
        "Winter retention L50 from 2008 estimated estimated, with a normal prior with mean 104 mm and SD 5 mm" in text
    )
    assert "Catchability of the NBS trawl its own as for NMFS trawl" in text


def test_a_change_of_data_never_gives_a_model_anothers_settings(client):
    bring(client, "base", "m_two_breaks", "one_index").do("edit_cell", table="cpue", row=44, column="cpue", text="1.5")
    base, stepped, one_index = Page(client.services, client.view).compared
    assert {own.fit.model.data["cpue"].rows[44][1] for own in (base, stepped)} == {1.5}
    assert len(stepped.configuration.mortality.steps) == 2
    assert one_index.configuration == fit(made_data("one_index"), preset("gmacs")).model.configuration


def test_a_runs_trawl_line_follows_its_identical_refit(client):
    bring(client, "base")
    client.upload("pin_run", "Gmacsall.out", made_texts("base")["Gmacsall.out"].encode()).go("fits", "indices")
    for axis in "xy":
        assert client.plotted(0, "GMACS 2024", axis) == pytest.approx(client.line_in_view(0, axis), rel=0.002)


@pytest.mark.outside_numbers
def test_a_real_runs_printed_fits_residuals_and_curves_are_our_refits(client):
    bring_real(client, "base").upload("pin_run", "Gmacsall.out", run_texts("base")["Gmacsall.out"].encode())
    for axis in "xy":
        printed = client.go("fits", "indices").plotted(0, "GMACS 2024", axis)
        assert printed == pytest.approx(client.plotted(0, "base", axis), rel=0.002)
    client.show("GMACS 2024")
    assert (ofl(client), client.reading("abc_length_independent")) == (0.577, 0.433)
    assert_drawn_as_its_refit(client)


def test_every_section_and_the_report_work_on_a_model_without_shells(client):
    bring(client, "no_shell", "m_block").set("gmacs.block_first", 2017)
    for tab in TABS:
        for section in tab.sections:
            assert client.go(tab.key, section.key).text() or client.figures()
    assert b"no_shell" in client.download("report")


def test_the_command_follows_the_folder_or_refuses(capsys, tmp_path):
    far_run, m_spline = (str(on_disk(tmp_path / name, made_texts(name))) for name in ("far_run", "m_spline"))
    assert main(["fit", "--model", "gmacs", "--data", far_run, "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert found["reproduction"]["at_run"]["ofl"] == pytest.approx(assess(far_fit()).ofl, abs=1e-4)
    assert main(["fit", "--model", "gmacs", "--data", m_spline, "--json"]) == 2
    assert "nsrkc.ctl, line 81: the type of natural mortality is 1" in capsys.readouterr().err


@pytest.mark.outside_numbers
def test_the_command_gives_the_ofl_of_a_real_run_at_another_minimum(capsys):
    assert main(["fit", "--model", "gmacs", "--data", str(shared("gmacs-runs/robust")), "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert found["reproduction"]["at_run"]["ofl"]["length_independent"] == pytest.approx(0.5849, abs=1e-4)


@pytest.mark.stored_sample
@pytest.mark.parametrize("way", ["link", "review"])
def test_what_the_last_release_stored_from_a_folder_keeps_its_numbers(own_client, config, way):
    saved = json.loads(shared("stored-916fcd2/expected.json").read_text(encoding="utf-8"))
    if way == "link":
        shutil.copytree(shared("stored-916fcd2/stored"), config.data_folder)
        own_client.do("open", link=saved["link"])
    else:
        own_client.upload("upload_review", "review.json", shared("stored-916fcd2/review.json").read_bytes())
    status = Page(own_client.services, own_client.view).live.status
    assert (names_of(own_client), own_client.view.decision.buffer) == (saved["pins"], saved["decided_buffer"])
    assert {**status.abc, "bmsy": status.bmsy} == pytest.approx({**saved["abc"], "bmsy": saved["bmsy"]}, rel=1e-6)


@pytest.mark.stored_sample
@pytest.mark.parametrize("way", ["link", "published", "review"])
def test_what_the_third_release_stored_opens_whole(own_client, config, way):
    saved = json.loads(shared("stored-0a4f86c/expected.json").read_text(encoding="utf-8"))
    if way != "review":
        shutil.copytree(shared("stored-0a4f86c/stored"), config.data_folder)
        own_client.do("open", link=saved[way])
    else:
        own_client.upload("upload_review", "review.json", shared("stored-0a4f86c/review.json").read_bytes())
    page, decision = Page(own_client.services, own_client.view), own_client.view.decision
    stored = {entry.name: page.services.status(entry.scenario) for entry in page.view.entries if entry.scenario}
    assert {name: pytest.approx(status.abc, rel=1e-6) for name, status in stored.items()} == saved["abc"]
    shown = {result.name: result.status.abc for result in page.compared}
    decided_abc = stored[saved["decided"]].ofl[decision.rule] * (1 - saved["decided_buffer"])
    assert shown.pop(saved["decided"])[decision.rule] == pytest.approx(decided_abc)
    assert shown == {name: stored[name].abc for name in shown}
    assert (decision.chosen.name, decision.buffer) == (saved["decided"], saved["decided_buffer"])
    assert [run.name for run in page.requests.runs()] == saved["asked"]
    assert decision.deliberation.rationale == saved["rationale"]
    assert list(page.view.specifications) == [row for row in saved["specifications"] if row["year"] == 2021]
    assert page.view.specifications_table.column("year") == list(range(2018, 2026))


@pytest.mark.stored_sample
def test_the_last_releases_workbook_gives_the_folders_fit():
    stored, folder = load_dataset(shared("stored-916fcd2/data.xlsx")), data_of(run_texts("january"))
    assert stored.gmacs.configuration is None
    assert assess(fit(stored, preset("gmacs"))).ofl == pytest.approx(assess(fit(folder, preset("gmacs"))).ofl, rel=1e-5)
