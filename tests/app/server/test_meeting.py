"""The first screen, published reviews, and presenting."""

import gzip
import json
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest

from app.dashboard import following
from app.server.factory import create_server
from app.state.view import View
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
    assert [(pin.name, pin.scenario.options.natural_mortality) for pin in opened.view.pins] == [
        ("base", 0.18),
        ("high M", 0.2),
    ]
    assert "end in 2021" not in opened.go("overview", "stock").text()


@pytest.mark.parametrize(("name", "cause"), [("", "holds no GMACS model"), ("notes.json", "not a review file")])
def test_a_path_that_holds_nothing_to_open_stops_the_start(config, tmp_path, name, cause):
    (tmp_path / "notes.json").write_text("{}")
    with pytest.raises(InputError, match=cause):
        create_server(replace(config, to_open=tmp_path / name))


@pytest.mark.parametrize("command", [[sys.executable, "-m", "app"], *[GUNICORN] * (os.name != "nt")])
def test_a_missing_path_stops_the_start_with_one_line(command):
    ended = subprocess.run(command, cwd=ROOT, env={**os.environ, "NSRKC_OPEN": "gone"}, capture_output=True, text=True)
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
        (folder / "review.json").write_text(json.dumps({**stored, "version": version, "view": {"baseline": 1}}))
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
