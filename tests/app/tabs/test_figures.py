"""On a scenario far from the default, the figures draw the core's own numbers."""

import pytest

from nsrkc_core import composition_residuals, index_residuals
from nsrkc_core.harvest.assessment import assess
from tests.client import TONNES


def close(values):
    return pytest.approx(list(values), abs=1e-5)


def test_overview(client, changed):
    fit, status = changed
    client.go("overview", "stock")
    assert client.line_in_view(0, "x") == list(range(1976, 2022))
    assert client.line_in_view(0) == close(TONNES * mmb for mmb in status.mmb_by_year.values())
    assert client.plotted(0, "MSST") == close([TONNES * status.bmsy / 2] * 2)
    assert client.plotted(0, "21.0 (baseline)")[-1] == pytest.approx(TONNES * 5.332, abs=0.5)
    assert client.plotted(0, "Published, each year's own assessment")[0] == pytest.approx(TONNES * 4.08)
    assert client.plotted(1, "Total") == close(fit.february.sum(axis=(1, 2)) / 1000)
    assert client.line_in_view(3) == close(fit.recruits / 1000)


def test_fits(client, changed):
    fit, _ = changed
    client.go("fits", "indices")
    trawl = index_residuals(fit, "TSA")
    for at, survey in enumerate(("ADFG", "NMFS", "NBS")):
        assert client.line_in_view(at) == close(trawl.predicted[[row.series == survey for row in trawl.rows]] / 1000)
    assert client.line_in_view(3) == close(index_residuals(fit, "CPUE").predicted)
    large = 0.23 * fit.estimates["large_crab_mortality_multiplier"]
    assert client.go("fits", "biology").line_in_view(0)[:8] == close([0.23] * 6 + [large] * 2)


def test_residuals(client, changed):
    fit, _ = changed
    assert client.go("residuals", "indices").line_in_view(1) == close(index_residuals(fit, "CPUE").log_residuals)
    pearson = composition_residuals(fit, "trawl").pearson
    bubbles = client.go("residuals", "lengths").plotted(0, "More than predicted", "customdata")
    assert bubbles == close(pearson[pearson > 0].round(2))


def test_ofl(client, changed):
    _, status = changed
    client.go("ofl", "rules")
    drawn = [sum(client.plotted(0, name)) for name in ("Length-independent", "Length-dependent")]
    assert drawn == close(TONNES * ofl for ofl in status.ofl.values())
    client.go("ofl", "control")
    assert [*client.line_in_view(0, "x"), *client.line_in_view(0)] == close([status.ratio, status.f_ofl])


def test_compare(client, changed, base):
    client.go("compare", "trajectories")
    assert client.line_in_view(0)[-1] == pytest.approx(TONNES * changed[1].mmb)
    assert client.plotted(0, "21.0")[-1] == pytest.approx(TONNES * assess(base).mmb)
