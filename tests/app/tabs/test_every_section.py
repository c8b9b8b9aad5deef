"""Every section draws, for ordinary and for awkward scenarios."""

import io
import re

import openpyxl
import plotly.graph_objects as go
import pytest

from app.review.page.page import Page
from app.tabs import TABS
from app.ui.names import APPENDICES
from nsrkc_core.dataset.schema import INPUT_TABLES
from tests.helpers import SMALL_DAT, SMALL_OUT, embedded_text


def empty_tables(client):
    for name in set(INPUT_TABLES) - {"catch", "length_classes"}:
        client.replace_data(f"{name}.csv", embedded_text(name).splitlines()[0].encode())


def failed_fit(client):
    client.replace_data("catch.csv", embedded_text("catch").replace("2019,24506", "2019,9000000000").encode())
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
    "GMACS": lambda c: c.replace_data("a.dat", SMALL_DAT.read_bytes()).upload(
        "pin_run", "a.out", SMALL_OUT.read_bytes()
    ),
    "GMACS form": lambda client: client.set("options.kappa", 0.01).set("model", "gmacs"),
    "no models": lambda client: [client.do("unpin", slot=slot) for slot in range(4)],
    "no effort": lambda client: client.set("fishery.fleet_pot_lifts", 0),
    "no observations": empty_tables,
    "failed fit": failed_fit,
}
# Plotly's validation, and exporting the same four models again, are slow.
VALIDATED = ("tonnes, published", "GMACS")
WITH_THE_MODELS = ("default", "no models")
WITH_APPENDICES = ("tonnes, published", "GMACS", "no observations", "failed fit")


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
            for figure in client.figures() if scenario in VALIDATED else ():
                assert go.Figure(figure).layout.xaxis.title.text
    page = Page(client.services, client.view)
    if scenario not in WITH_THE_MODELS:
        client.do("pin", text="only")
        for slot in {entry.slot for entry in client.view.entries if entry.scenario and entry.name != "only"}:
            client.do("unpin", slot=slot)
    if scenario in WITH_APPENDICES:
        for appendix in APPENDICES:
            client.set(f"appendix.{appendix}", True)
    mmb = page.units.cell(page.live.status.mmb, 2)
    assert f"MMB is {mmb.text} {page.units.label}" in client.download("report").decode()
    series = openpyxl.load_workbook(io.BytesIO(client.download("results")), read_only=True)["series"].values
    assert (page.live.status.year, pytest.approx(mmb.value)) in [row[1:3] for row in series]
