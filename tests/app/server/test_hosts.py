import pytest
from werkzeug import Client, Response

from app.server.hosts import only_by_own_names, warn_if_open


@pytest.mark.parametrize(
    ("listening", "allowed", "host", "status"),
    [
        ("127.0.0.1", [], "LocalHost:8050", 200),
        ("127.0.0.1", [], "127.0.0.1", 200),
        ("::1", [], "[::1]:8050", 200),
        ("::1", [], "[::2]:8050", 400),
        ("localhost", [], "other.example:8050", 400),
        ("127.0.0.1", [], "localhost.other.example", 400),
        ("127.0.0.1", ["Crab.example:443"], "crab.example", 200),
        ("0.0.0.0", [], "other.example", 200),
        ("0.0.0.0", ["crab.example"], "other.example", 400),
        ("0.0.0.0", ["crab.example"], "127.0.0.1:8050", 200),
    ],
)
def test_which_names_are_answered(listening, allowed, host, status):
    http = Client(only_by_own_names(Response("ok"), [listening], allowed))
    assert http.get("/", headers={"Host": host}).status_code == status


@pytest.mark.parametrize(
    ("host", "password", "warned"), [("127.0.0.1", "", False), ("0.0.0.0", "", True), ("0.0.0.0", "x", False)]
)
def test_listening_wider_without_a_password_warns(monkeypatch, capsys, host, password, warned):
    monkeypatch.setenv("NSRKC_PASSWORD", password)
    warn_if_open(host)
    assert ("no password" in capsys.readouterr().err) == warned
