import json
import re
import threading

import pytest

from app.dashboard import files
from app.state import link
from app.state.view import ChosenModel, Decision, Scenario, View
from nsrkc_core import assess
from tests.client import TONNES


def chapters(client):
    return re.findall(r"<article .*?</article>", client.download("report").decode().split("<body")[-1], re.S)


def titles(found):
    return [re.search("<h1>(.*?)</h1>", chapter)[1] for chapter in found]


def row(chapter, name):
    return re.findall(r">([\d,.]+)<", re.search(rf">{name}\s*</td>(.*?)</tr>", chapter, re.S)[1])


def alone(client, **view):
    return client.do("open", link=link.encode(View(entries=(), baseline=None, **view)))


def test_the_summary_holds_the_current_scenarios_numbers(client, changed):
    _, status = changed
    chapter = chapters(client)[0]
    assert row(chapter, "ABC") == [f"{TONNES * value:,.0f}" for value in status.abc.values()]
    figures = [json.loads(text) for text in re.findall(r'application/json">(.*?)</script>', chapter)]
    biomass = next(figure for figure in figures if figure["layout"]["yaxis"]["title"]["text"] == "MMB (t)")
    drawn = next(trace for trace in biomass["data"] if trace["name"].startswith("22.0, "))
    assert drawn["y"] == pytest.approx([TONNES * mmb for mmb in status.mmb_by_year.values()])


def test_the_report_is_about_the_decided_scenario(client, base):
    decision = Decision(chosen=ChosenModel(name="Current", scenario=Scenario()), buffer=0.3)
    found = chapters(alone(client, decision=decision).set("harvest.gamma", 0.5))
    assert titles(found)[1:3] == ["Decision", "Model: 21.0"]
    assert row(found[0], "ABC")[0] == f"{0.7 * assess(base).ofl['length_independent']:.3f}"
    assert "recommends Model 21.0, fitted" in found[1]


def test_the_report_follows_the_ofl_source(client):
    summary = chapters(alone(client).set("display.ofl_source", "published"))[0]
    assert "OFL and ABC for 2023 (million lb) · From the published January 2023 worksheet" in summary
    assert list(map(float, row(summary, "Total OFL"))) == pytest.approx([0.68, 1.00], abs=0.01)


def test_appendices_are_chosen_and_never_split(client):
    client.set("display.beside", 1).set("appendix.discards", True).set("appendix.fits", True)
    found = chapters(client.set("appendix.models", True).set("appendix.models", False))
    assert titles(found)[-3:] == [
        "Was the catch limit exceeded?",
        "Model in full: 21.0",
        "Discard methods and workings",
    ]
    assert 'id="table-parameters"' in found[-2]
    assert "22.0" not in found[-2].split("<section")[0] + "".join(re.findall("<h2>.*?</h2>", found[-2]))


def test_a_cancelled_report_is_never_sent(client, monkeypatch):
    release = threading.Event()
    monkeypatch.setattr(files, "report_html", lambda page, progress: str(release.wait(30)))
    assert client.set("harvest.gamma", 0.932).do("download", what="report").reply["busy"]
    assert client.text("jobs") == "The report Cancel"
    cancelled = client.do("cancel", kind="report").reply
    release.set()
    assert (cancelled["busy"], cancelled["download"], client.do("poll").reply["download"]) == (False, None, None)


def test_two_files_ready_at_once_both_arrive(client, monkeypatch):
    release = threading.Event()
    monkeypatch.setattr(files, "report_html", lambda page, progress: str(release.wait(30)))
    monkeypatch.setattr(files, "results_workbook", lambda page, progress: bytes(release.wait(30)))
    client.set("harvest.gamma", 0.931)  # a view of its own, since files are cached for every viewer
    client.do("download", what="report").do("download", what="results")
    release.set()
    names = []
    while client.reply["busy"]:
        names += [sent["name"]] if (sent := client.do("poll").reply["download"]) else []
    assert sorted(names) == ["nsrkc-report.html", "nsrkc-results.xlsx"]


def test_the_decided_model_is_the_boldest_line_and_has_the_decided_buffer(client):
    found = chapters(client.set("decision.model", 2).set("decision.buffer", 0.25))
    comparison = found[titles(found).index("Comparison")]
    lines = json.loads(re.search(r'application/json">(.*?)</script>', comparison)[1])["data"]
    assert max(lines, key=lambda line: line["line"]["width"])["name"] == "22.1"
    assert row(found[0], "ABC")[0] in row(comparison, "decided</small>")


def test_another_models_closed_loop_stays_out_of_the_report(client, loop_in_this_process):
    client.set("display.projection_years", 2).set("display.loop_replicates", 2).do("run_closed_loop").finish()
    client.set("model", "gmacs").decide().set("model", "21.0")
    assert "not shown, because it was run for another model: 21.0" in "".join(chapters(client))
    client.set("decision.model", 0).set("decision.buffer", 0.25)
    assert "other harvest settings than those decided. Here both buffers are 40%" in "".join(chapters(client))
