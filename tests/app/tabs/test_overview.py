import re

import pytest

from app.review.wording.status import share_of_bmsy
from app.state.link import encode
from app.state.view import Scenario, View
from tests.helpers import edited


def test_the_first_screen_names_the_stock_its_status_and_the_choice(client):
    text = client.do("open", link="").text()
    assert client.text("strip").startswith("Norton Sound red king crab")
    assert not re.search("same|changes from", client.text("strip"))
    assert text.startswith("Not overfished Mature male biomass in February 2022 is projected at 5.33 million lb: 121%")
    assert re.search(
        r"No overfishing in 2021 The total catch.* 0\.00\d million lb, against a published OFL of 0.63", text
    )
    assert "0.670 million lb by the length-independent rule, or 0.923" in text
    assert client.press("Decide").view.display.tab == "decision"


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"options.last_year": 2015}, "Overfishing in 2015: cannot tell Enter No OFL has been entered for 2015"),
        ({"options.last_year": 2020}, "cannot tell Enter The data lack that year's winter commercial catch"),
        ({"options.last_year": 2018}, "No overfishing in 2018 The retained catch"),
        ({"harvest.bmsy_first_year": 1976, "harvest.bmsy_last_year": 1978}, "Overfished Mature male biomass"),
        ({"mode": "hold"}, "Status unknown"),
    ],
)
def test_the_status_says_only_what_can_be_told(client, settings, words):
    for path, value in settings.items():
        client.set(path, value)
    assert words in client.text()


def test_a_catch_over_the_published_ofl_is_overfishing(client, data):
    stored = client.services.store.add_dataset(
        edited(data, "catch", "2021", summer_retained=300_000, summer_midpoint_yr=0.1)
    )
    assert (
        "Overfishing in 2021 The total catch" in client.do("open", link=encode(View(live=Scenario(data=stored)))).text()
    )


def test_a_share_of_bmsy_never_rounds_onto_a_threshold():
    assert [share_of_bmsy(ratio) for ratio in (1.207, 0.997, 1.0004, 0.4996)] == ["121%", "99.7%", "100.04%", "49.96%"]
