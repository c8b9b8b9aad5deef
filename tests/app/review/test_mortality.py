from app.review.models.settings import SETTING_FIELDS
from app.review.page.page import Page
from nsrkc_core.model.options import ESTIMATED_MORTALITY
from nsrkc_core.model.presets import preset

M = "options.natural_mortality"


def test_the_slider_shows_an_estimated_m_and_fixes_it(client):
    badge = client.set(M, 0.25).set("model", "19.4").text("strip")
    assert "Model 19.4 is inferred" in badge
    assert "M is estimated at 0.448 (SE 0.035)" in badge
    assert SETTING_FIELDS["natural_mortality"].read(Page(client.services, client.view)) == 0.448
    assert client.set(M, 0.31).reading("nll") == 305.04
    assert "M is set by hand to 0.310" in client.text("strip")
    assert client.do("release", parameter=ESTIMATED_MORTALITY).view.live.options == preset("19.4")
    assert client.set(M, 0.31).set("model", "21.0").view.live.options == preset()


def test_the_slider_moves_a_held_m(client):
    client.set("model", "19.4").set("mode", "hold").set(M, 0.4)
    assert Page(client.services, client.view).live.status.stock.base_mortality == 0.4


def test_choosing_to_estimate_m_drops_the_assumed_one(client):
    client.set(M, 0.25).set("options.mortality_form", "estimated")
    assert client.view.live.options == preset(mortality_form="estimated")


def test_the_profile_is_over_the_estimated_m(client):
    client.set("model", "19.5").set("display.profile_points", 5).go("diagnostics", "profile").checked()
    assert "The estimated 0.466 lies inside it" in client.text()
