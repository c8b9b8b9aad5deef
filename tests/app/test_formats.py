"""Links, review files and stored data: what a release wrote must open in every later one."""

import base64
import json
import zlib

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from app.respond import HANDLERS
from app.server.config import Config
from app.server.factory import create_server
from app.server.store import Store
from app.state import link
from app.state.review_file import open_review
from app.state.view import View
from nsrkc_core import InputError
from nsrkc_core.inputs.archives import File
from tests.client import Client
from tests.fuzzing import JSON_VALUES, damaged_document
from tests.helpers import ROOT, SMALL_OUT, embedded_text

REVIEW_V1 = ROOT / "tests" / "samples" / "review-v1.json"
LINK_V1 = (
    "#v1.eNo9TksKwyAQvUqZdQjioovsCqU9RAhi4tgIEw06poTg3aub7t533lxgXNpJnzBckHBhF3xqOFiCAZbgOQaC0gHruQpNroTc"
    "gS216nhg4gbnbC1GReg_vCqDO3qDvlqiv7cGWlYhVz6OwFF_CTqQQorb4_l6wzR1sAWDbVTKXlQz7P9nvOYcNaktRNbk-GxXZQcR"
    "uU7UlJpPlVakWueYsZTyA0sJSfA"
)
WHOLE_VIEW = View().model_dump(mode="json")
fuzzing = settings(max_examples=250, suppress_health_check=[HealthCheck.function_scoped_fixture])


def packed(document):
    return "#v1." + base64.urlsafe_b64encode(zlib.compress(json.dumps(document).encode())).decode().rstrip("=")


def test_a_version_1_link_shows_the_same_numbers(client):
    client.do("open", link=LINK_V1)
    assert (client.view.display.tab, client.view.live.left_out) == ("ofl", (("trawl", "2020 ADFG"),))
    assert (client.reading("mmb"), client.reading("abc_length_dependent")) == (6.21, 0.435)


def test_the_defaults_that_version_1_links_leave_out_have_not_changed():
    saved = json.loads((REVIEW_V1.parent / "view-defaults-v1.json").read_text())
    assert link.decode(packed(saved)) == link.decode("") == View()


def test_a_version_1_review_opens_whole(client):
    client.upload("upload_review", "review.json", REVIEW_V1.read_bytes())
    assert [pin.name for pin in client.view.pins][-2:] == ["Краб", "GMACS 2017"]
    assert client.services.store.dataset(client.view.live.data)["cpue"].rows[0] == (1977, 2.5, 0.32)


def test_a_review_carries_its_data_to_another_machine(client, tmp_path):
    client.upload("upload", "cpue.csv", embedded_text("cpue").replace("2019,0.26", "2019,0.5").encode())
    client.upload("pin_run", "a.out", SMALL_OUT.read_bytes()).set("mode", "hold").do(
        "edit_cell", table="cpue", row=0, column="cv", text="1"
    )
    other = Client.of(create_server(Config(tmp_path / "other", tmp_path / "other-cache")))
    assert "not stored on this machine" in other.do("open", link=client.reply["link"]).text("notices")
    other.upload("upload_review", "review.json", client.download("review"))
    assert (other.reply["link"], other.regions["strip"]) == (client.reply["link"], client.regions["strip"])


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


def test_later_versions_are_refused_by_name(tmp_path):
    later = json.dumps({**json.loads(REVIEW_V1.read_text()), "version": 2}).encode()
    with pytest.raises(InputError, match=r"r\.json: this review was saved by a later version"):
        open_review(File("r.json", later), Store(tmp_path))


@fuzzing
@given(st.text(max_size=30).map("#v1.".__add__) | damaged_document(WHOLE_VIEW).map(packed))
def test_any_link_opens_a_view_or_says_that_it_is_damaged(client, fragment):
    client.do("open", link=fragment)
    assert client.view == View() or "damaged" not in client.text("notices")


@fuzzing
@given(damaged_document(json.loads(REVIEW_V1.read_text())))
def test_a_damaged_review_opens_or_is_refused_by_name(tmp_path, document):
    try:
        assert open_review(File("r.json", json.dumps(document).encode()), Store(tmp_path)).live
    except InputError as error:
        assert str(error).startswith("r.json")


@fuzzing
@given(
    st.sampled_from(sorted(set(HANDLERS) - {"run"})),
    st.sampled_from(
        [
            "model",
            "mode",
            "baseline",
            "parameter_value",
            "options.fixed",
            "options.kappa",
            "display.peels",
            "display.sections",
            "fishery.year",
            "x",
        ]
    ),
    st.dictionaries(
        st.sampled_from(["value", "table", "row", "column", "text", "slot", "files", "tab", "section", "key", "kind"]),
        JSON_VALUES | st.just("cpue"),
    ),
)
def test_no_request_gets_an_unexpected_error(client, kind, path, details):
    details = json.loads(json.dumps(details, allow_nan=True), parse_constant=lambda _: None)
    assert client.do("open", link="").do(kind, path=path, **details).reading("mmb") > 0
