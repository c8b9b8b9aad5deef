import re

import pytest

M = "options.natural_mortality"


def span(client, figure=0, axis="yaxis"):
    bounds = client.figures()[figure]["layout"][axis]["autorangeoptions"]
    return bounds["minallowed"], bounds["maxallowed"]


def test_axes_grow_but_do_not_shrink_until_reset(client):
    first = span(client.go("overview", "stock").do("toggle_peak", id="mmb"))
    grown = span(client.set(M, 0.4))
    assert grown[1] > max(client.line_in_view(0)) and grown[1] > first[1]
    assert span(client.set(M, 0.2)) == grown
    assert span(client.do("reset")) == first


def test_recent_years_rescale_both_halves_of_a_split_screen(client):
    whole = span(client.set("display.beside", 2).go("fits", "indices"), 6)
    client.do("toggle_recent_years", id="fit-cpue")
    assert span(client, 6, "xaxis") == span(client, 7, "xaxis") == (2009.5, 2019.5)
    assert span(client, 6) == span(client, 7) and span(client, 6)[1] < 0.7 * whole[1]
    assert span(client.do("toggle_recent_years", id="fit-cpue"), 6) == whole


def test_without_the_overlay_the_baseline_is_a_faint_line_and_not_a_row(client):
    before = client.set("display.overlay", False).go("fits", "indices").line_in_view(0)
    assert client.set(M, 0.25).plotted(0, "21.0 (baseline)") == pytest.approx(before)
    assert client.go("residuals", "indices").plotted(0, "21.0 (baseline)")
    assert not re.search("21.0(?!, M)", client.text())
    assert "(baseline)" not in str(client.set("display.beside", 2).figures())


def test_undo_takes_back_models_and_settings_and_leaves_the_tab(client):
    client.set(M, 0.25).do("pin", text="High M").go("fits", "gear")
    assert (len(client.undo().view.entries), client.view.live.options.natural_mortality) == (4, 0.25)
    assert (client.undo().reading("nll"), client.view.display.tab) == (348.71, "fits")


def test_the_early_peak_runs_off_the_top_until_it_is_asked_for(client):
    mmb = client.go("overview", "stock").line_in_view(0)
    assert max(mmb[6:]) < span(client)[1] < 0.7 * max(mmb)
    assert "The early peak runs off the top" in client.text()
    assert span(client.press("Show the peak"))[1] > max(mmb)
