"""Whatever breaks, stored data survive."""

import errno
import os
import subprocess
import sys

import pytest

from app.services.store import Store
from nsrkc_core import InputError
from tests.client import EDIT
from tests.helpers import ROOT, edited


def test_a_full_disk_changes_nothing_and_keeps_the_edit(own_client, config, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    saved = own_client.do("edit_cell", **EDIT).view.live.data
    monkeypatch.setattr(os, "fsync", full)
    assert "could not be saved (No space left on device)" in own_client.do("edit_cell", **{**EDIT, "text": "0.7"}).text(
        "notices"
    )
    assert [file.stem for file in config.data_folder.iterdir()] == [own_client.view.live.data] == [saved]
    assert own_client.reply["session"]["drafts"]["cpue"]["rows"][41][1] == "0.7"


def test_a_process_killed_in_a_save_leaves_the_store_whole(tmp_path, data):
    kept = Store(tmp_path).add_dataset(changed := edited(data, "cpue", "1990", cpue=2))
    code = (
        "import os, sys, pathlib, psutil, nsrkc_core; from app.services.store import Store;"
        "os.fsync = lambda _: psutil.Process().kill();"
        "Store(pathlib.Path(sys.argv[1])).add_dataset(nsrkc_core.load_dataset().with_tables([], name='other'))"
    )
    assert subprocess.run([sys.executable, "-c", code, tmp_path], cwd=ROOT).returncode != 0
    assert sorted(file.suffix for file in tmp_path.iterdir()) == [".json", ".partial"]
    assert Store(tmp_path).dataset(kept) == changed


def test_damaged_stored_data_are_never_used(tmp_path, data):
    stored = Store(tmp_path).add_dataset(edited(data, "cpue", "1990", cpue=2))
    file = tmp_path / f"{stored}.json"
    file.write_text(file.read_text(encoding="utf-8").replace("195877", "195878"), encoding="utf-8")
    with pytest.raises(InputError, match="are damaged"):
        Store(tmp_path).dataset(stored)
