import dataclasses
import re

import pytest

from app.dashboard import layout
from app.server.factory import create_server
from app.server.serving import warn_if_open
from app.services.config import config_from_environment
from nsrkc_core import InputError
from tests.client import PATH, callback_body


def test_the_password_guards_every_route_but_health(config):
    server = create_server(dataclasses.replace(config, password="krabbe-ø"))
    http = server.test_client()
    assert http.get("/healthz").status_code == 200
    for rule in server.url_map.iter_rules():
        path, method = re.sub("<[^>]+>", "x", rule.rule), "POST" if "POST" in rule.methods else "GET"
        for auth in (None, ("team", "wrong"), ("team", "")):
            assert http.open(path, method=method, auth=auth).status_code == (200 if path == "/healthz" else 401), path
    assert http.get("/", auth=("anyone", "krabbe-ø")).status_code == 200


def test_a_prefix_works_whether_or_not_the_proxy_strips_it(config):
    http = create_server(dataclasses.replace(config, url_prefix="/crab/review/")).test_client()
    addresses = re.findall(r'(?:src|href)="([^"]+)"', http.get("/crab/review").text)
    assert len(addresses) > 10
    for address in addresses:
        assert address.startswith("/crab/review/")
        assert http.get(address).status_code == http.get(address.removeprefix("/crab/review")).status_code == 200
    assert http.get("/healthz").status_code == http.get("/crab/review/healthz").status_code == 200


def test_no_traceback_reaches_the_browser(config, monkeypatch):
    monkeypatch.setattr(layout, "respond", lambda *_: 1 / 0)
    response = create_server(config).test_client().post(f"/{PATH}", json=callback_body({}))
    assert (response.status_code, response.text) == (500, "The server could not answer this request.")


def test_settings_come_from_the_environment(monkeypatch, tmp_path):
    monkeypatch.setenv("NSRKC_DATA_DIR", str(tmp_path))
    monkeypatch.setenv("NSRKC_URL_PREFIX", "crab")
    config = config_from_environment()
    assert (config.data_folder, config.url_prefix, config.password) == (tmp_path, "/crab/", "")
    monkeypatch.setenv("NSRKC_CACHE_MB", "lots")
    with pytest.raises(InputError, match="NSRKC_CACHE_MB must be a whole number"):
        config_from_environment()


@pytest.mark.parametrize(
    ("host", "password", "warned"), [("127.0.0.1", "", False), ("0.0.0.0", "", True), ("0.0.0.0", "x", False)]
)
def test_listening_wider_without_a_password_warns(monkeypatch, capsys, host, password, warned):
    monkeypatch.setenv("NSRKC_PASSWORD", password)
    warn_if_open(host)
    assert ("no password" in capsys.readouterr().err) == warned
