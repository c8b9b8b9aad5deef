"""From a what-if at the meeting to the author's folder, and back."""

import base64
import io
import zipfile

from tests.gmacs_folders import own_texts, run_texts, zipped


def unzipped(content):
    folders = {}
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        for path in archive.namelist():
            folder, name = path.split("/")
            folders.setdefault(folder, {})[name] = archive.read(path).decode()
    return folders


def ask_for(client, name):
    client.do("pin", text=name).go("decision", "decision")
    return client.set("decision.ask_for", client.view.entries[-1].slot)


def test_each_request_is_in_the_minutes_and_has_a_folder(client):
    client.upload("upload", "base.zip", zipped({"base": own_texts()})).set("options.natural_mortality", 0.23)
    ofl = ask_for(client, "../Higher M").reading("ofl_length_independent")
    ask_for(client.set("model", "22.0"), "By shell").set("decision.model", 0)
    minutes = client.do("copy_minutes").reply["clipboard"]["text/plain"]
    assert "asks the author to run “../Higher M” (base, M 0.23)" in minutes
    assert f"length-independent OFL of {ofl:.3f} for 2022" in minutes
    folders = unzipped(base64.b64decode(client.press("Download the folders").reply["download"]["content"]))
    assert set(folders["Higher_M"]) == {"gmacs.dat", "nsrkc.dat", "nsrkc.ctl", "nsrkc.prj", "README.txt"}
    assert "has no files. Only the gmacs model" in folders["By_shell"]["README.txt"]

    assert client.text().count("Asked") == 2
    client.upload("upload", "other.zip", zipped({"other": own_texts(mortality_steps_mm=(114,))}))
    assert "asked for" not in client.text("notices")
    client.upload("upload", "wrong.zip", zipped({"wrong": own_texts(natural_mortality=0.25)}))
    assert "“wrong” differs from what was asked for (asked → run): Base M: 0.23 → 0.25." in client.text("notices")
    assert "Back but different" in client.go("decision", "decision").text()
    client.upload("upload", "right.zip", zipped({"right": folders["Higher_M"]}))
    assert "“../Higher M” is back. “right” is the model that was asked for" in client.text("notices")
    assert "Back and as asked “right” is the model" in client.go("decision", "decision").text()
    assert [own.name for own in client.press("Withdraw").view.decision.asked] == ["By shell"]


def test_the_authors_real_run_answers_a_request(client):
    ask_for(
        client.upload("upload", "base.zip", zipped({"base": run_texts("base")})).set("options.natural_mortality", 0.23),
        "M",
    )
    client.upload("upload", "runs.zip", zipped({name: run_texts(name) for name in ("m_block", "m_023")}))
    assert "“m_023” is the model that was asked for. GMACS found an OFL of 0.614, against 0.614" in client.text(
        "notices"
    )


def test_the_current_scenario_downloads_or_says_why_not(client):
    assert "Only the gmacs model" in client.do("download", what="gmacs").text("notices")
    (texts,) = unzipped(client.set("model", "gmacs").download("gmacs")).values()
    assert texts["nsrkc.ctl"] == own_texts()["nsrkc.ctl"]
