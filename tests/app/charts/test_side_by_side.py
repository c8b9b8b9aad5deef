import plotly.graph_objects as go
import pytest

from app.tabs import TABS
from nsrkc_core import fit, index_residuals, preset

SPLIT = [
    (tab.key, section.key)
    for tab in TABS
    for section in tab.sections
    if any(f.id == "display.beside" for f in section.fields)
]


def test_every_fits_and_residuals_section_can_be_split():
    assert {(t.key, s.key) for t in TABS for s in t.sections if t.key in ("fits", "residuals")} < set(SPLIT)


@pytest.mark.parametrize(("tab", "section"), SPLIT)
def test_each_pair_of_figures_shares_its_axes(client, tab, section):
    client.set("options.natural_mortality", 0.3).set("display.beside", 2).go(tab, section)
    assert client.text().count("· 21.0, M 0.3") == client.text().count("· 22.1") > 0
    figures = client.figures()
    for left, right in zip(figures[::2], figures[1::2], strict=True):
        assert all(left["layout"][axis] == right["layout"][axis] for axis in ("xaxis", "yaxis"))
        assert "22.1" not in [trace.get("name") for trace in left["data"]]
        assert not any(trace.meta for trace in go.Figure(right).data)


def test_each_half_is_its_own_scenario(client, base):
    client.set("display.beside", 2).go("fits", "indices")
    for at, name, result in ((6, "21.0", base), (7, "22.1", fit(None, preset("22.1")))):
        predicted = index_residuals(result, "CPUE").predicted
        assert client.plotted(at, name) == pytest.approx(predicted, abs=1e-5)
        assert client.figures()[at]["layout"]["yaxis"]["autorangeoptions"]["maxallowed"] > predicted.max()
