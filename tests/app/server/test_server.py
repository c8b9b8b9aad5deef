import dataclasses
import mimetypes
import re

import pytest

from app.dashboard import layout
from app.server.factory import create_server
from app.server.guards import LARGEST_REQUEST
from app.services.config import config_from_environment
from nsrkc_core import InputError
from tests.client import PATH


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


def test_a_browser_keeps_every_script_and_style_but_never_the_page(shared_server):
    http = shared_server.test_client()
    page = http.get("/")
    assert not page.cache_control.max_age
    assert all(http.get(own).cache_control.max_age for own in re.findall(r'"(/[^"]+\.(?:js|css)[^"]*)"', page.text))


def test_no_traceback_reaches_the_browser(config, monkeypatch):
    monkeypatch.setattr(layout, "respond", lambda *_: 1 / 0)
    response = create_server(config).test_client().post(f"/{PATH}", json={})
    assert (response.status_code, response.text) == (500, "The server could not answer this request.")


def test_settings_come_from_the_environment(monkeypatch, tmp_path):
    monkeypatch.setenv("NSRKC_DATA_DIR", str(tmp_path))
    monkeypatch.setenv("NSRKC_URL_PREFIX", "crab")
    config = config_from_environment()
    assert (config.data_folder, config.url_prefix, config.password) == (tmp_path, "/crab/", "")
    monkeypatch.setenv("NSRKC_CACHE_MB", "lots")
    with pytest.raises(InputError, match="NSRKC_CACHE_MB must be a whole number"):
        config_from_environment()


def test_scripts_keep_their_type_whatever_the_windows_registry_says(config):
    for extension in (".js", ".css", ".svg"):
        mimetypes.add_type("text/plain", extension)
    http = create_server(config).test_client()
    addresses = re.findall(r'(?:src|href)="([^"]+)"', http.get("/").text)
    assert {http.get(address).mimetype for address in addresses} == {"text/javascript", "text/css", "image/svg+xml"}


@pytest.mark.parametrize("path", ["/", "/healthz", "/assets/frame.css", "/assets/none.css"])
def test_every_answer_has_the_security_headers(shared_server, path):
    headers = shared_server.test_client().get(path).headers
    assert (headers["X-Content-Type-Options"], headers["Referrer-Policy"]) == ("nosniff", "no-referrer")
    assert re.fullmatch(r"default-src 'self'[^*/]*; frame-ancestors 'self'", headers["Content-Security-Policy"])


def test_a_body_over_the_limit_is_refused(shared_server):
    body = b" " * (LARGEST_REQUEST + 1)
    response = shared_server.test_client().post(f"/{PATH}", data=body, content_type="application/json")
    assert (response.status_code, response.mimetype) == (413, "text/plain")


@pytest.mark.parametrize(
    "rest", [":secret@localhost:port/0", ":secret@[::1/0", "localhost:99999", "localhost?db=x", "localhost?colour=red"]
)
def test_a_malformed_redis_address_gets_a_plain_message(monkeypatch, rest):
    monkeypatch.setenv("NSRKC_REDIS_URL", f"redis://{rest}")
    with pytest.raises(InputError, match="NSRKC_REDIS_URL has a bad host, port or option") as raised:
        config_from_environment()
    assert "secret" not in str(raised.value)
