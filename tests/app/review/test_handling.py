import pytest

from app.review.findings.bridge import bridge
from app.review.naming.names import describe
from app.review.page.page import Page
from app.state.link import encode
from app.state.view import Scenario, View
from nsrkc_core import HarvestRule, assess, fit, preset

SPLIT = View(live=Scenario(harvest=HarvestRule(handling_mortality=0.5)))


def page_of(client):
    return Page(client.services, client.view)


def test_one_control_sets_both(client, data):
    page = page_of(client.set("options.handling_mortality", 0.5))
    expected = assess(fit(data, preset(handling_mortality=0.5)), HarvestRule(handling_mortality=0.5))
    assert page.live.status.ofl == pytest.approx(expected.ofl)
    assert describe(page.view.live) == "21.0, handling mortality 0.5"
    assert "Handling mortality differs" not in client.text("strip")
    _, step = bridge(page.baseline, page.live)
    assert (step.label, step.run.ofl) == ("Handling mortality: 0.2 → 0.5", pytest.approx(expected.ofl, rel=1e-4))


def test_a_link_with_two_values_keeps_them_until_they_are_made_one(client, base):
    page = page_of(client.do("open", link=encode(SPLIT)).go("compare", "differences"))
    assert page.live.status.ofl == pytest.approx(assess(base, SPLIT.live.harvest).ofl)
    assert "0.2 in the model and 0.5 in the OFL" in client.text()
    assert bridge(page.baseline, page.live)[-1].run.ofl == pytest.approx(page.live.status.ofl)
    assert "but 0.5 in the OFL" in client.text("strip")
    assert client.press("Use 0.2 for both").view.live == Scenario()
