"""The team server behind nginx, configured as docs/nginx.conf is."""

import os
import shutil
import subprocess
from contextlib import contextmanager

import pytest
import requests

from tests.client import Client
from tests.helpers import ROOT, embedded_text
from tests.servers import GUNICORN, free_port, running

NGINX = shutil.which("nginx") or shutil.which("nginx", path="/usr/sbin")
SHIPPED = (ROOT / "docs" / "nginx.conf").read_text(encoding="utf-8")
LARGE = (embedded_text("cpue").replace("1990,1.47", "1990,1.5") + " " * 2_000_000).encode()  # over nginx's own limit
ON_DISK = "buffered to a temporary file"


@pytest.fixture(scope="module")
def behind(require, tmp_path_factory):
    if os.name == "nt":
        pytest.skip("gunicorn does not run on Windows")
    require(NGINX and shutil.which("openssl"), "nginx and openssl")
    folder, inner = tmp_path_factory.mktemp("nginx"), free_port()
    certificate = "req -x509 -newkey rsa:2048 -nodes -subj /CN=test -addext subjectAltName=IP:127.0.0.1"
    subprocess.run(["openssl", *certificate.split(), "-keyout", "key", "-out", "cert"], cwd=folder, check=True)

    @contextmanager
    def proxy(site):
        port, log = free_port(), folder / "error.log"
        for theirs, ours in {
            "443": f"127.0.0.1:{port}",
            "8050": str(inner),
            "/etc/ssl/certs/crab.pem": "cert",
            "/etc/ssl/private/crab.key": "key",
        }.items():
            site = site.replace(theirs, ours, 1)
        paths = "".join(f"{kind}_temp_path {kind};" for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi"))
        whole = f"daemon off; master_process off; pid pid; error_log {log} warn; events {{}}\n"
        (folder / "nginx.conf").write_text(f"{whole} http {{ access_log off; {paths}\n{site} }}", encoding="utf-8")
        log.write_text("", encoding="utf-8")
        with running([NGINX, "-p", folder, "-c", "nginx.conf", "-e", log], port), requests.Session() as http:
            http.trust_env, http.verify, address = False, str(folder / "cert"), f"https://127.0.0.1:{port}/"
            client = Client(lambda body: http.post(address + "answer", json=body, timeout=60).json())
            yield client, lambda path: http.get(address + path, timeout=60), log

    with running(GUNICORN, inner, environment={"NSRKC_BIND": f"127.0.0.1:{inner}", "NSRKC_WORKERS": "1"}):
        yield proxy


def test_uploading_following_and_publishing_work_and_nothing_reaches_the_proxys_disk(behind):
    with behind(SHIPPED) as (client, get, log):
        client.presenter = "cd" * 16
        assert "Loaded" in client.replace_data("cpue.csv", LARGE).text("notices")
        assert get(f"follow/{client.reply['room']}").json()["link"] == client.reply["link"]
        view = client.do("publish", text="Through nginx").view
        address = next(word for word in client.text("notices").split() if word.startswith("#review="))
        assert client.do("open", link="").do("open", link=address).view == view
        assert ON_DISK not in log.read_text(encoding="utf-8")


def test_without_its_setting_an_upload_would_reach_the_disk(behind):
    with behind(SHIPPED.replace("proxy_request_buffering off;", "")) as (client, _, log):
        client.upload("upload", "cpue.csv", LARGE)
        assert ON_DISK in log.read_text(encoding="utf-8")
