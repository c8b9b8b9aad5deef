"""Every section draws, for ordinary and for awkward scenarios."""

import re

import plotly.graph_objects as go
import pytest

from app.tabs import TABS
from nsrkc_core.inputs.schema import INPUT_TABLES
from tests.helpers import SMALL_DAT, SMALL_OUT, embedded_text


def empty_tables(client):
    for name in set(INPUT_TABLES) - {"catch", "length_classes"}:
        client.upload("upload", f"{name}.csv", embedded_text(name).splitlines()[0].encode())


def failed_fit(client):
    client.upload("upload", "catch.csv", embedded_text("catch").replace("2019,24506", "2019,9000000000").encode())
    assert "The fit failed" in client.text("standing")


SCENARIOS = {
    "default": lambda client: client,
    "tonnes, published": lambda c: (
        c.set("display.units", "t").set("display.ofl_source", "published").set("display.published", True)
    ),
    "held and moved": lambda c: c.set("mode", "hold").set("parameter_value", 1.0).set("options.natural_mortality", 1),
    "short series": lambda client: client.set("options.last_year", 1981).set("display.composition", "winter_retained"),
    "closed fishery": lambda c: (
        c.set("harvest.bmsy_first_year", 1976).set("harvest.bmsy_last_year", 1977).set("harvest.beta", 0.5)
    ),
    "GMACS": lambda c: c.upload("upload", "a.dat", SMALL_DAT.read_bytes()).upload(
        "pin_run", "a.out", SMALL_OUT.read_bytes()
    ),
    "no pins": lambda client: [client.do("unpin", slot=slot) for slot in range(4)],
    "no effort": lambda client: client.set("fishery.fleet_pot_lifts", 0),
    "no observations": empty_tables,
    "failed fit": failed_fit,
}


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("scenario", SCENARIOS)
def test_every_section_and_export_draws(client, scenario):
    SCENARIOS[scenario](client.do("open", link=""))
    assert not client.reply["errors"]
    for tab in TABS:
        for section in tab.sections:
            text = client.go(tab.key, section.key).finish().text()
            assert text, section.key
            assert not re.search(r"\b(nan|inf|None)\b(?! of)", text + client.text("strip")), section.key
            for figure in client.figures() if scenario == "default" else ():
                assert go.Figure(figure).layout.xaxis.title.text
    assert client.download("report").startswith(b"<!DOCTYPE html>")
    assert client.download("results").startswith(b"PK")


@pytest.mark.parametrize(
    ("kind", "words"),
    [
        ("retrospective", "Mohn's rho is"),
        ("profile", "Profile points"),
        ("jitter", "starts reached this fit"),
        ("influence", "2020 ADFG trawl"),
    ],
)
def test_a_diagnostic_runs_is_cached_and_belongs_to_its_scenario(client, kind, words):
    client.set("display.starts", 8).go("diagnostics", kind)
    assert words in client.do("run", kind=kind).finish().text()
    assert all(go.Figure(figure).data for figure in client.figures())
    assert words in client.set("harvest.buffer_length_dependent", 0.3).text()
    assert words not in client.set("options.natural_mortality", 0.2).text()
