"""From a what-if at the meeting to the author's folder, and back."""

import base64
import io
import zipfile

import pytest

from tests.client import EDIT
from tests.gmacs_folders import own_texts, zipped
from tests.made_runs import bring, bring_real


def unzipped(content):
    folders = {}
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        for path in archive.namelist():
            folder, name = path.split("/")
            folders.setdefault(folder, {})[name] = archive.read(path).decode()
    return folders


def requests_of(client):
    return client.services.store.requests(client.view.requests)


def ask_for(client, name):
    client.do("pin", text=name).step("requests")
    return client.set("decision.ask_for", client.view.entries[-1].slot)


def test_each_request_is_in_the_minutes_and_has_a_folder(client):
    client.upload("upload", "base.zip", zipped({"base": own_texts()})).set("options.natural_mortality", 0.23)
    ofl = ask_for(client, "../Higher M").reading("ofl_length_independent")
    ask_for(client.set("model", "22.0"), "By shell").decide(0)
    assert "Run Model base with this change: M 0.23." in client.minutes()
    assert f"../Higher M {ofl:.3f} Team" in client.text()
    folders = unzipped(base64.b64decode(client.press("Download the folders").reply["download"]["content"]))
    assert set(folders["Higher_M"]) == {"gmacs.dat", "nsrkc.dat", "nsrkc.ctl", "nsrkc.prj", "README.txt"}
    assert "has no files. Only the gmacs model" in folders["By_shell"]["README.txt"]

    assert client.text().count("Asked") == 2
    client.upload("upload", "other.zip", zipped({"other": own_texts(mortality_steps_mm=(114,))}))
    assert "asked for" not in client.text("notices")
    client.upload("upload", "wrong.zip", zipped({"wrong": own_texts(natural_mortality=0.25)}))
    assert "“wrong” differs from what was asked for (asked → run): Base M: 0.23 → 0.25." in client.text("notices")
    assert "Back but different" in client.step("requests").text()
    client.upload("upload", "right.zip", zipped({"right": folders["Higher_M"]}))
    assert "“../Higher M” is back. “right” is the model that was asked for" in client.text("notices")
    assert "Back and as asked. “right” is the model" in client.step("requests").text()
    assert [run.name for run in requests_of(client.press("Withdraw")).runs()] == ["By shell"]


@pytest.mark.parametrize(
    ("upload", "ofl"), [(bring, 0.742), pytest.param(bring_real, 0.614, marks=pytest.mark.outside_numbers)]
)
def test_the_authors_run_answers_a_request(client, upload, ofl):
    ask_for(
        upload(client, "base").set("options.natural_mortality", 0.23),
        "M",
    )
    upload(client, "m_block", "m_023")
    assert f"“m_023” is the model that was asked for. GMACS found an OFL of {ofl}, against {ofl}" in client.text(
        "notices"
    )


def test_the_current_scenario_downloads_or_says_why_not(client):
    assert "Only the gmacs model" in client.do("download", what="gmacs").text("notices")
    (texts,) = unzipped(client.set("model", "gmacs").download("gmacs")).values()
    assert texts["nsrkc.ctl"] == own_texts()["nsrkc.ctl"]


def test_a_request_keeps_its_identity_while_others_come_and_go(client):
    client.step("requests").set("decision.requests", "Same\nSame\nLast").do("enter_requests", by="SSC")
    first, second, last = requests_of(client).requests
    client.do("withdraw", request_id=first.id).do("withdraw", request_id=first.id)
    client.do("edit_request", request_id=last.id).set("decision.ask_for", 1).set("request.answer", "Done.")
    assert requests_of(client).in_words() == [second, last.replace(answer="Done.")]
    ids = [request.id for request in requests_of(client).requests]
    assert [request.id for request in requests_of(client.do("next_review")).requests] == ids


def test_a_run_follows_its_model_and_is_saved_with_data_that_nothing_else_has(client, own_client):
    ask_for(client.set("display.data_for_all", False).do("edit_cell", **EDIT), "Edited")
    (asked,) = requests_of(client).requests
    (renamed,) = requests_of(client.do("rename", text="Better")).requests
    assert renamed == asked.replace(run=asked.run.replace(name="Better"))
    (removed,) = requests_of(client.do("unpin")).requests
    assert removed == renamed.replace(run=renamed.run.replace(slot=None, removed=True))
    assert asked.run.scenario.data not in {scenario.data for scenario in client.view.scenarios_held()}
    own_client.upload("upload_review", "review.json", client.download("review"))
    assert requests_of(own_client).requests == (removed,)
    assert own_client.services.status(removed.run.scenario).ofl == client.services.status(asked.run.scenario).ofl
