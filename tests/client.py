"""Speaks to the server as assets/main.mjs does, without a browser. The load benchmark uses it too."""

import base64
import html
import json
import re
import time
from functools import reduce
from operator import getitem

import orjson
import requests

from app.charts.theme import safe
from app.review.page.page import Page
from app.server.factory import create_server
from app.state import link

TONNES = 453.59237  # in a million lb
PATH = "answer"
EDIT = {"table": "cpue", "row": 41, "column": "cpue", "text": "0.6"}


def _markup(node):
    if isinstance(node, dict):
        return " ".join(_markup(node[key]) for key in ("props", "children", "html") if key in node)
    return " ".join(map(_markup, node)) if isinstance(node, list) else node or ""


def _patched(before, sent):
    if not isinstance(sent, dict):
        return sent
    after = orjson.loads(orjson.dumps(before))
    for step in sent["operations"]:
        *path, last = step["location"]
        reduce(getitem, path, after)[last] = step["params"]["value"]
    return after


class Client:
    def __init__(self, post):
        self._post, self.regions, self.reply = post, {}, {"link": "", "session": {}}
        self._undo_links, self._redo_links, self.presenter = [], [], ""

    @classmethod
    def of(cls, server):
        http = server.test_client()
        client = cls(lambda body: orjson.loads(http.post(f"/{PATH}", json=body).data))
        client.services = server.extensions["nsrkc"]
        return client

    @classmethod
    def at(cls, address):
        http = requests.Session()
        http.trust_env = False
        return cls(lambda body: http.post(address + PATH, json=body, timeout=60).json())

    def do(self, type, **details):
        request = {"link": self.reply["link"], "session": self.reply["session"], "actions": [{"type": type, **details}]}
        answer = self._post({**request, "presenter": self.presenter})
        self.reply = answer["reply"]
        (self._redo_links if type == "undo" else self._undo_links).extend(filter(None, self.reply["undo_links"]))
        self.sent = {name: next(iter(props.values())) for name, props in answer["regions"].items()}
        self.regions |= {name: _patched(self.regions.get(name), sent) for name, sent in self.sent.items()}
        assert "went wrong" not in self.text("notices") + self.text("content")
        return self

    def set(self, path, value):
        return self.do("set", path=path, value=value, field=path, typed=False)

    def undo(self):
        return self.do("undo", link=None if self.reply["draft_open"] else self._undo_links.pop())

    def redo(self):
        return self.do("redo", link=self._redo_links.pop())

    def go(self, tab, section):
        return self.do("go_to", tab=tab, section=section)

    def step(self, step):
        return self.do("open_step", step=step)

    def decide(self, model="current", buffer=0.4):
        return self.set("decision.model", model).set("decision.buffer", buffer)

    def minutes(self):
        return self.do("copy_minutes").reply["clipboard"]["text/plain"]

    def upload(self, type, name, content):
        self._files = [{"name": name, "size": len(content), "content": base64.b64encode(content).decode()}]
        return self.do(type, files=self._files)

    def replace_data(self, name, content):
        """Uploads, and chooses to replace if asked."""
        self.upload("upload", name, content)
        return self.do("upload", files=self._files, way="replace") if "loaded yet" in self.text("notices") else self

    def press(self, label):
        markup = " ".join(_markup(self.regions.get(region)) for region in ("notices", "strip", "content"))
        action = json.loads(html.unescape(re.search(rf'data-action="([^"]*)"[^>]*>{re.escape(label)}', markup)[1]))
        return self.do(**{**action, "files": self._files} if "files" in action else action)

    def download(self, what):
        deadline = time.monotonic() + 300
        self.do("download", what=what)
        while not self.reply["download"]:
            assert self.reply["busy"], self.text("notices")
            assert time.monotonic() < deadline
            time.sleep(0.1)
            self.do("poll")
        return base64.b64decode(self.reply["download"]["content"])

    def finish(self):
        deadline = time.monotonic() + 300
        while self.reply["busy"]:
            assert time.monotonic() < deadline
            time.sleep(0.1)
            self.do("poll")
        return self

    def checked(self):
        """Pauses, as a viewer does, until the runs that nobody asked for are done."""
        deadline = time.monotonic() + 300
        while self.do("check").reply["checking"]:
            assert time.monotonic() < deadline
            time.sleep(0.05)
        return self

    def text(self, region="content"):
        return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", _markup(self.regions.get(region)))).split())

    def reading(self, name):
        value = re.search(rf'id="reading-{name}".*?class="value">(.*?)<', self.regions["strip"])[1]
        return float(value.replace(",", "").replace("−", "-"))

    def figures(self):
        cards = [card["props"]["children"] for card in self.regions["content"] if card["type"] == "Section"]
        return [json.loads(json.dumps(graph["props"]["figure"])) for _, graph, _ in cards]

    def plotted(self, figure, name, axis="y"):
        return next(trace[axis] for trace in self.figures()[figure]["data"] if trace["name"] == name)

    def line_in_view(self, figure, axis="y"):
        return self.plotted(figure, safe(Page(self.services, self.view).live.short_label), axis)

    def show(self, name):
        return self.do("load", slot=next(entry.slot for entry in self.view.entries if entry.name == name))

    @property
    def view(self):
        return link.decode(self.reply["link"])


def restarted(config, link):
    """A new server on the same folders, opened at `link`."""
    return Client.of(create_server(config)).do("open", link=link)
