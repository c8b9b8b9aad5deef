"""A review is stored whole or not at all, and carries nothing but a view and its data."""

import hashlib
import json
import os
import re

import pytest

from app.services.review_file import open_review
from app.services.store import DATASET, RUN, Store
from nsrkc_core import InputError
from nsrkc_core.inputs.archives import File
from tests.helpers import ROOT

REVIEW = (ROOT / "tests" / "samples" / "review-v1.json").read_text(encoding="utf-8")


def changed(part, path, value):
    """The sample review with one value set, and its ids made to match their content again."""
    review = json.loads(REVIEW)
    target = next((item for item in review["stored"].values() if item["format"] == part), review)
    for key in path[:-1]:
        target = target.setdefault(key, {}) if isinstance(target, dict) else target[key]
    target[path[-1]] = value
    text = json.dumps(review)
    for old_id, item in review["stored"].items():
        content = json.dumps(item, sort_keys=True, separators=(",", ":")).encode()
        text = text.replace(old_id, hashlib.sha256(content).hexdigest()[:24]) if old_id in REVIEW else text
    return File("r.json", text.encode())


CPUE = ("content", "tables", "cpue")


@pytest.mark.parametrize(
    ("part", "path", "value", "message"),
    [
        (None, ("cargo",), 1, "the review has the unknown key 'cargo'"),
        (None, ("stored", "cargo"), 1, "stored items has the unknown key 'cargo'"),
        (None, ("view", "live", "options", "cargo"), 1, "cargo is not a setting"),
        (DATASET, ("cargo",), 1, "has the unknown key 'cargo'"),
        (DATASET, ("content", "cargo"), 1, "the dataset has the unknown key 'cargo'"),
        (DATASET, ("content", "tables", "cargo"), {}, "tables has the unknown key 'cargo'"),
        (DATASET, (*CPUE, "cargo"), 1, "table cpue has the unknown key 'cargo'"),
        (DATASET, (*CPUE, "columns"), ["year", "cpue", "cv", "cargo"], "the column 'cargo' is unknown"),
        (DATASET, (*CPUE, "rows", 0), [1977, 2, 0.3, "cargo"], "table cpue, row 1: must have 3 cells"),
        (DATASET, (*CPUE, "rows", 0, 1), "2" + " " * 100, "row 1, column cpue: must be one value"),
        (DATASET, ("content", "name"), "x" * 201, "name must be text of at most 200"),
        (DATASET, ("content", "notes"), ["x" * 200_001], "notes pass the limit"),
        (DATASET, ("content", "notes"), [""] * 1_001, "notes pass the limit"),
        (DATASET, ("content", "notes"), [{"cargo": 1}], "notes must be a list of texts"),
        (RUN, ("content", "cargo"), 1, "has the unknown key 'cargo'"),
        (RUN, ("content", "indices", 0, 1), "x" * 81, "at most 80 characters"),
        (RUN, ("content", "bmsy"), "4.000", "text in place of a number"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_anything_else_is_refused_and_nothing_is_stored(tmp_path, part, path, value, message):
    with pytest.raises(InputError, match=rf"r\.json.*{re.escape(message)}"):
        open_review(changed(part, path, value), Store(tmp_path))
    assert list(tmp_path.iterdir()) == []


def test_a_review_whose_view_cannot_be_shown_stores_nothing(own_client, config):
    review = changed(None, ("view", "live", "left_out"), [["cpue", "1901"]])
    assert "has no row '1901'" in own_client.upload("upload_review", review.name, review.content).text("notices")
    assert list(config.data_folder.glob("*")) == []


def test_a_disk_that_fills_partway_keeps_nothing(tmp_path, monkeypatch):
    written = []

    def fsync(descriptor):
        if written:
            raise OSError(28, "No space left on device")
        written.append(descriptor)

    monkeypatch.setattr(os, "fsync", fsync)
    with pytest.raises(InputError, match="could not be saved"):
        open_review(File("r.json", REVIEW.encode()), Store(tmp_path))
    assert list(tmp_path.iterdir()) == []


def test_data_that_no_review_could_carry_are_not_stored(tmp_path, data):
    with pytest.raises(InputError, match="notes pass the limit"):
        Store(tmp_path).add_dataset(data.with_tables([], notes=("x" * 200_001,)))
