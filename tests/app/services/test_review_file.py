import json

import pytest
from hypothesis import HealthCheck, given, settings

from app.server.factory import create_server
from app.services.config import Config
from app.services.review_file import open_review
from app.services.store import Store
from nsrkc_core import InputError
from nsrkc_core.inputs.archives import File
from tests.client import Client
from tests.fuzzing import damaged_document
from tests.helpers import ROOT, SMALL_OUT, embedded_text

REVIEW_V1 = ROOT / "tests" / "samples" / "review-v1.json"
fuzzing = settings(max_examples=250, suppress_health_check=[HealthCheck.function_scoped_fixture])


def test_a_version_1_review_opens_whole(client):
    client.upload("upload_review", "review.json", REVIEW_V1.read_bytes())
    assert [entry.name for entry in client.view.entries][-2:] == ["Краб", "GMACS 2017"]
    assert client.services.store.dataset(client.view.live.data)["cpue"].rows[0] == (1977, 2.5, 0.32)


def test_a_review_carries_its_data_to_another_machine(client, tmp_path):
    client.replace_data("cpue.csv", embedded_text("cpue").replace("2019,0.26", "2019,0.5").encode())
    client.upload("pin_run", "a.out", SMALL_OUT.read_bytes()).set("mode", "hold").do(
        "edit_cell", table="cpue", row=0, column="cv", text="1"
    )
    other = Client.of(create_server(Config(tmp_path / "other", tmp_path / "other-cache")))
    assert "not stored on this machine" in other.do("open", link=client.reply["link"]).text("notices")
    other.upload("upload_review", "review.json", client.download("review"))
    assert (other.reply["link"], other.regions["strip"]) == (client.reply["link"], client.regions["strip"])


def test_later_versions_are_refused_by_name(tmp_path):
    later = json.dumps({**json.loads(REVIEW_V1.read_text(encoding="utf-8")), "version": 2}).encode()
    with pytest.raises(InputError, match=r"r\.json: this review was saved by a later version"):
        open_review(File("r.json", later), Store(tmp_path))


@fuzzing
@given(damaged_document(json.loads(REVIEW_V1.read_text(encoding="utf-8"))))
def test_a_damaged_review_opens_or_is_refused_by_name(tmp_path, document):
    try:
        assert open_review(File("r.json", json.dumps(document).encode()), Store(tmp_path)).live
    except InputError as error:
        assert str(error).startswith("r.json")
