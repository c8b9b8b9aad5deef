"""The first screen, published reviews, and presenting."""

import gzip
import json
import os
import re
import shutil
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from types import SimpleNamespace

import pytest

from app.dashboard import following
from app.server.factory import create_server
from app.services import presentations
from app.services.services import FirstScreen
from app.state import link
from app.state.view import View
from app.ui.blocks import Note
from nsrkc_core import InputError, fit, preset, write_gmacs
from tests.client import EDIT, Client, restarted
from tests.helpers import ROOT
from tests.servers import GUNICORN

SECRET = "ab" * 16


def test_a_review_is_the_first_screen_and_older_links_show_what_they_showed(client, config, tmp_path):
    old = client.do("open", link="").reply["link"]
    assert "they end in 2021" in client.text()
    assert client.press("Load newer").view.display.tab == "data"
    (path := tmp_path / "review.json").write_bytes(client.do("edit_cell", **EDIT).download("review"))
    opened = restarted(replace(config, to_open=path), "")
    assert (opened.view, opened.reading("mmb")) == (client.view, client.reading("mmb"))
    assert opened.do("open", link=old).view == View()


def test_a_folder_of_gmacs_folders_is_the_first_screen(config, tmp_path):
    for name, mortality in (("base", 0.18), ("high M", 0.2)):
        write_gmacs(fit(None, preset("gmacs", natural_mortality=mortality)), tmp_path / "models" / name)
    opened = restarted(replace(config, to_open=tmp_path / "models"), "")
    assert [(entry.name, entry.scenario.options.natural_mortality) for entry in opened.view.entries] == [
        ("base", 0.18),
        ("high M", 0.2),
    ]
    assert "end in 2021" not in opened.go("overview", "stock").text()


@pytest.mark.parametrize(("name", "cause"), [("", "holds no GMACS model"), ("notes.json", "not a review file")])
def test_a_path_that_holds_nothing_to_open_stops_the_start(config, tmp_path, name, cause):
    (tmp_path / "notes.json").write_text("{}", encoding="utf-8")
    with pytest.raises(InputError, match=cause):
        create_server(replace(config, to_open=tmp_path / name))


@pytest.mark.parametrize("command", [[sys.executable, "-m", "app"], *[GUNICORN] * (os.name != "nt")])
def test_a_missing_path_stops_the_start_with_one_line(command):
    ended = subprocess.run(
        command, cwd=ROOT, env={**os.environ, "NSRKC_OPEN": "gone"}, capture_output=True, text=True, encoding="utf-8"
    )
    assert (ended.returncode > 0, ended.stderr) == (
        True,
        "nsrkc: gone: cannot be opened: there is no such file or folder\n",
    )


def test_publishing_again_adds_a_version_and_overwrites_nothing(own_client, config):
    name = "../<b>May</b> & co"
    first = own_client.do("edit_cell", **EDIT).do("publish", text=name, base="https://team/").view
    second = own_client.set("harvest.gamma", 0.8).do("publish", text=f" {name.upper()} ").view
    ((newer, older),) = own_client.services.published.by_name()
    assert "as version 2" in own_client.text("notices")
    assert "<B>" not in own_client.regions["published"] + own_client.regions["notices"]
    assert f"{name.upper()} Version 2 , {newer.when:%Y-%m-%d}" in own_client.text("published")
    after = restarted(config, older.address)
    assert (after.view, after.do("open", link=older.latest_address).view) == (first, second)
    assert "No such review" in after.do("open", link=f"{older.latest_address}.3").text("notices")
    assert "needs a name" in after.do("publish", text=" ").text("notices")
    with ThreadPoolExecutor(8) as pool:
        numbers = pool.map(lambda _: after.services.published.publish(name, first).number, range(8))
    assert sorted(numbers) == list(range(3, 11))


def test_a_published_review_of_version_1_opens_and_a_later_one_is_refused(own_client, config):
    (folder := config.data_folder / "published" / "0123456789" / "1").mkdir(parents=True)
    stored = {"format": "nsrkc-published-review", "name": "May", "published": "2026-12-20T06:00:00+00:00"}
    for version, said in ((1, "“May”, version 1, published on 2026-12-20"), (2, "later version")):
        (folder / "review.json").write_text(
            json.dumps({**stored, "version": version, "view": {"baseline": 1}}), encoding="utf-8"
        )
        assert said in own_client.do("open", link="#review=0123456789").text("notices")
        assert own_client.view.baseline == (version == 1)


def test_followers_on_another_host_get_each_view_drawn_once_and_cannot_steer(own_client, config, tmp_path, monkeypatch):
    drawn, draw = [], following.respond
    monkeypatch.setattr(following, "respond", lambda *given: drawn.append(1) or draw(*given))
    other_host = create_server(replace(config, cache_folder=tmp_path / "other", password="crab")).test_client()

    def look(have=""):
        return other_host.get(f"/follow/{room}?have={have}", auth=("", "crab"), headers={"Accept-Encoding": "gzip"})

    own_client.presenter = SECRET
    room = own_client.do("open", link="").set("harvest.gamma", 0.8).reply["room"]
    frame, *others = (json.loads(gzip.decompress(look().data)) for _ in range(3))
    assert (frame["link"], others, drawn) == (own_client.reply["link"], [frame] * 2, [1])
    assert frame["regions"]["content"]["children"] == own_client.regions["content"]
    assert SECRET not in json.dumps(frame)
    assert other_host.get(f"/follow/{room}").status_code == 401
    assert look(frame["version"]).status_code == following.UNCHANGED

    usurper = Client.of(create_server(config))
    usurper.presenter = room * 2
    assert usurper.set("harvest.gamma", 0.5).reply["room"] != room
    assert look(frame["version"]).status_code == following.UNCHANGED
    own_client.do("present", stop=True)
    assert json.loads(gzip.decompress(look(frame["version"]).data))["stopped"]
    room = "f" * 16
    assert look().status_code == following.NO_SUCH_ROOM


def presenting(config):
    client = Client.of(server := create_server(config))
    client.presenter = SECRET
    room = client.do("open", link="").reply["room"]
    return client, server.test_client(), room


def test_a_check_that_ends_reaches_the_followers_though_the_link_stays(config):
    client, http, room = presenting(config)
    before = http.get(f"/follow/{room}").json
    client.checked()
    after = http.get(f"/follow/{room}?have={before['version']}").json
    assert after["link"] == before["link"]
    assert ("Checking…" in str(before["regions"]["strip"]), "✓ Converged" in str(after["regions"]["strip"])) == (
        True,
        True,
    )


def test_a_presenter_has_left_after_twelve_silent_seconds_and_is_back_with_a_beat_or_a_reload(config, monkeypatch):
    presenter, http, room = presenting(config)
    now = time.time()
    monkeypatch.setattr(presentations, "time", SimpleNamespace(time=lambda: now))

    def be_silent_for(seconds):
        os.utime(config.data_folder / "presentations" / f"{room}.json", (now - seconds, now - seconds))

    def has_left():
        return http.get(f"/follow/{room}").headers.get("X-Presenter") == "away"

    assert not has_left()
    be_silent_for(11)
    assert not has_left()
    be_silent_for(13)
    assert has_left()
    http.post("/presenting", json={"presenter": "cd" * 16})
    assert has_left()
    http.post("/presenting", json={"presenter": SECRET})
    assert not has_left()
    be_silent_for(13)
    presenter.do("open", link=presenter.reply["link"])
    assert not has_left()


def test_a_presentation_that_a_release_stored_is_shown_without_its_presenter(config):
    shutil.copytree(ROOT / "tests/samples/release-3/stored", config.data_folder)
    (path,) = (config.data_folder / "presentations").iterdir()
    os.utime(path, (0, 0))
    answer = create_server(config).test_client().get(f"/follow/{path.stem}")
    shown = link.decode(answer.json["link"])
    assert shown == restarted(config, json.loads(path.read_bytes())["shown"]["link"]).view
    assert shown.decision.chosen.name == "m_023"
    assert answer.headers["X-Presenter"] == "away"


def test_followers_are_told_of_a_file_that_cannot_be_read(config):
    _, http, room = presenting(config)
    path = config.data_folder / "presentations" / f"{room}.json"
    path.write_text("{", encoding="utf-8")
    assert http.get(f"/follow/{room}").status_code == following.UNREADABLE
    assert http.get("/qr", query_string={"address": "https://elsewhere/"}).status_code == 400


def test_publishing_is_safe_to_repeat_and_a_withdrawn_number_is_never_given_again(own_client, config):
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda _: Client(own_client._post).do("publish", text="May"), range(4)))
    assert "as version 2" in own_client.set("harvest.gamma", 0.8).do("publish", text="May").text("notices")
    shutil.rmtree(next((config.data_folder / "published").iterdir()))
    assert "as version 3" in restarted(config, "").do("publish", text="May").text("notices")


def test_a_published_review_offers_its_presentation_and_none_of_the_first_screens_notes(config):
    chair, http, room = presenting(config)
    chair.services.first_screen = FirstScreen(View(), [Note("A folder could not be read.", "bad")])
    address = chair.services.published.publish("May", View()).address
    member = Client(lambda body: http.post("/answer", json=body).json)
    assert not re.search("Follow|could not be read", member.do("open", link=address).text("notices"))
    chair.do("open", link=address)
    assert "It is being presented now. Follow the presenter" in member.do("open", link=address).text("notices")
    assert room in member.regions["notices"]
    chair.do("publish", text="June", secret=SECRET).do("present", stop=True)
    address = chair.services.published.by_name()[0][0].address
    assert "Follow when it is presented" in member.do("open", link=address).text("notices")
    assert "could not be read" in member.do("open", link="").text("notices")
