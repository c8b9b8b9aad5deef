"""After random changes, every way out of the product gives the same numbers and verdicts."""

import base64
import html
import io
import json
import random
import re

import openpyxl
import pytest

from app.cli import main
from tests.helpers import ROOT

RULES = ("length_independent", "length_dependent")


def change_at_random(client, chance):
    """Gives the command's arguments for the same scenario. The changes are made in any order."""
    model, mortality = chance.choice(["21.0", "22.0", "gmacs"]), chance.choice([0.15, 0.18, 0.23, 0.3])
    steps = [
        lambda: client.set("options.natural_mortality", mortality),
        lambda: client.set("harvest.buffer_length_dependent", chance.choice([0.3, 0.6])),
        lambda: client.set("decision.rule", chance.choice(RULES)),
        lambda: client.set("options.weight_tsa", 3).undo(),
    ]
    if chance.random() < 0.7:
        catch = (ROOT / "tests/samples/uploads/two_tables_one_sheet.csv").read_bytes()
        steps.append(lambda: client.upload("upload", "new.csv", catch))
    if chance.random() < 0.5:
        steps.append(lambda: client.set("decision.buffer", 0.35))
    ofl = chance.choice([300_000, 365_000, 670_000])
    steps.append(lambda: client.set("fishery.year", 2022).set("fishery.abc_lb", 250_000).set("fishery.ofl_lb", ofl))
    client.set("model", model)
    for step in chance.sample(steps, len(steps)):
        step()
    client.decide("current", client.view.decision.buffer or client.view.live.harvest.buffer(client.view.decision.rule))
    return ["--model", model, "--natural-mortality", str(mortality)]


def in_words(text, rule):
    """From the recommendation, which the page, the minutes, the report and the workbook all have."""
    text = " ".join(html.unescape(re.sub(r"<[^>]+>", "", text)).split())
    patterns = {
        "ofl": rf"By the {rule.replace('_', '-')} rule and .+? formula, the total-catch OFL is ([\d.]+)",
        "formula": r"rule and (the Council's|GMACS's) formula",
        "abc": r"for an ABC of ([\d.]+)",
        "mmb": r"1 February \d+ is projected at ([\d.]+)",
        "bmsy": r"of the B[ _]?MSY of ([\d.]+)",
        "tier": r"which is Tier (4[abc])",
        "overfishing": r"(Overfishing occurred|Overfishing did not occur|could not determine whether)",
    }
    found = {name: re.search(pattern, text)[1] for name, pattern in patterns.items()}
    return {**found, "lower minimum": "solution of the model fits the data better" in text}


def headline_verdicts(text):
    spoken = {
        "No overfishing in 20..": "Overfishing did not occur",
        "Overfishing in 20..: cannot": "could not determine whether",
    }
    spoken["Overfishing in 20..(?!:)"] = "Overfishing occurred"
    return {words for pattern, words in spoken.items() if re.search(pattern, text)}


@pytest.mark.parametrize("seed", range(5))
def test_the_page_minutes_report_workbook_and_json_agree(client, seed, tmp_path, capsys):
    for slot in (1, 2, 3) if seed else ():  # exporting the same four models again is slow
        client.do("unpin", slot=slot)
    arguments = change_at_random(client, random.Random(seed))
    rule, data = client.view.decision.rule, tmp_path / "data.xlsx"
    data.write_bytes(base64.b64decode(client.do("download_data", what="workbook").reply["download"]["content"]))
    assert main(["fit", "--json", "--data", str(data), *arguments]) == 0
    printed = json.loads(capsys.readouterr().out)
    buffer = client.view.decision.buffer
    verdicts = {True: "Overfishing occurred", False: "Overfishing did not occur", None: "could not determine whether"}
    wanted = {
        "ofl": f"{printed['ofl'][rule]:.3f}",
        "abc": f"{printed['ofl'][rule] * (1 - buffer):.3f}",
        "formula": {"council": "the Council's", "gmacs": "GMACS's"}[printed["ofl_formula"]],
        "mmb": f"{printed['mmb']:.2f}",
        "bmsy": f"{printed['bmsy']:.2f}",
        "tier": printed["tier"],
        "overfishing": verdicts[printed["overfishing"]["occurred"]],
        "lower minimum": bool(printed["lower_minima"]),
    }
    minutes = client.do("copy_minutes").reply["clipboard"]
    report = client.download("report").decode().split("<body")[-1]
    book = openpyxl.load_workbook(io.BytesIO(client.download("results")), read_only=True)
    cells = {name: " ".join(str(cell) for row in book[name].values for cell in row) for name in ("decision", "status")}
    for text in (client.go("decision", "decision").text(), *minutes.values(), report, cells["decision"]):
        assert in_words(text, rule) == wanted

    overview = client.go("overview", "stock").text()
    discards = client.set("fishery.year", printed["last_year"]).go("discards", "unobserved").text()
    for text in (overview, discards, report.split("</article>")[0], cells["status"]):
        assert headline_verdicts(text) == {wanted["overfishing"]}
    for text in (overview, report):
        assert f"OFL {wanted['ofl']} million lb, ABC {wanted['abc']} million lb" in text
    strip = {name: client.reading(f"ofl_{rule}" if name == "ofl" else name) for name in ("ofl", "mmb", "bmsy")}
    assert strip == {name: float(wanted[name]) for name in strip}
    compared = [cell for row in book["comparison"].values if str(row[0]).startswith("ABC") for cell in row[1:]]
    assert wanted["abc"] in [f"{cell:.3f}" for cell in compared if isinstance(cell, float)]
