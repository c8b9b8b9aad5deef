"""What a release wrote as a link must open in every later one."""

import base64
import json
import zlib

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from app.state import link
from app.state.view import View
from tests.fuzzing import damaged_document
from tests.helpers import ROOT

LINK_V1 = (
    "#v1.eNo9TksKwyAQvUqZdQjioovsCqU9RAhi4tgIEw06poTg3aub7t533lxgXNpJnzBckHBhF3xqOFiCAZbgOQaC0gHruQpNroTc"
    "gS216nhg4gbnbC1GReg_vCqDO3qDvlqiv7cGWlYhVz6OwFF_CTqQQorb4_l6wzR1sAWDbVTKXlQz7P9nvOYcNaktRNbk-GxXZQcR"
    "uU7UlJpPlVakWueYsZTyA0sJSfA"
)
WHOLE_VIEW = View().model_dump(mode="json", by_alias=True)
fuzzing = settings(max_examples=250, suppress_health_check=[HealthCheck.function_scoped_fixture])


def packed(document):
    return "#v1." + base64.urlsafe_b64encode(zlib.compress(json.dumps(document).encode())).decode().rstrip("=")


def test_a_version_1_link_shows_the_same_numbers(client):
    client.do("open", link=LINK_V1)
    assert (client.view.display.tab, client.view.live.left_out) == ("ofl", (("trawl", "2020 ADFG"),))
    assert (client.reading("mmb"), client.reading("abc_length_dependent")) == (6.21, 0.435)


def test_the_defaults_that_version_1_links_leave_out_have_not_changed():
    saved = json.loads((ROOT / "tests" / "samples" / "view-defaults-v1.json").read_text(encoding="utf-8"))
    assert link.decode(packed(saved)) == link.decode("") == View()


@pytest.mark.parametrize(
    "damaged",
    [
        LINK_V1[:-9],
        "#v2.abc",
        "#top",
        packed([1]),
        packed({"display": {"peels": 10**6}}),
        packed({"live": {"options": {"last_year": 2400}}}),
        packed({"live": {"data": "../x"}}),
    ],
)
def test_a_damaged_link_says_so_and_opens_the_default(client, damaged):
    assert "This link is damaged" in client.set("model", "22.0").do("open", link=damaged).text("notices")
    assert client.view == View()


@fuzzing
@given(st.text(max_size=30).map("#v1.".__add__) | damaged_document(WHOLE_VIEW).map(packed))
def test_any_link_opens_a_view_or_says_that_it_is_damaged(client, fragment):
    client.do("open", link=fragment)
    assert client.view == View() or "damaged" not in client.text("notices")
