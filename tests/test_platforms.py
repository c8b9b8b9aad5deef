"""Imitations, on this machine, of what goes wrong on Windows and macOS."""

import importlib.util
import io
import json
import os
import shutil
import subprocess
import sys
import tempfile
import venv
import zipfile

import openpyxl
import pytest
import python_calamine

from app.services.store import Store
from nsrkc_core import InputError
from nsrkc_core.inputs.sheets.grids import long_workbook_sheets
from nsrkc_core.resources import cache_folder
from tests.helpers import ROOT, edited

posix_only = pytest.mark.skipif(os.name == "nt", reason="imitates with POSIX files")


def write_wheel(folder):
    with zipfile.ZipFile(folder / "tiny-1-py3-none-any.whl", "w") as wheel:
        wheel.writestr("tiny.py", "")
        wheel.writestr("tiny-1.dist-info/METADATA", "Metadata-Version: 2.1\nName: tiny\nVersion: 1\n")
        wheel.writestr("tiny-1.dist-info/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n")
        wheel.writestr("tiny-1.dist-info/RECORD", "")


@posix_only
@pytest.mark.parametrize("has_pip", [True, False])
def test_run_py_links_its_interpreter_needs_no_pth_file_and_mends_a_dead_environment(tmp_path, has_pip):
    write_wheel(tmp_path)
    venv.create(tmp_path / "bare", symlinks=True)
    starter = sys._base_executable if has_pip else tmp_path / "bare/bin/python"
    project = tmp_path / "Ángel's Documents"
    (project / "app").mkdir(parents=True)
    shutil.copy(ROOT / "run.py", project)
    (project / "app/__main__.py").write_text("import json, sys, tiny; print(json.dumps(sys.argv[1:]))")
    (project / "pyproject.toml").write_text('[project]\ndependencies = ["tiny"]\noptional-dependencies = {}')
    (project / "requirements.lock").touch()
    python = project / ".venv/bin/python"
    python.parent.mkdir(parents=True)
    python.symlink_to(tmp_path / "an uninstalled Python")

    def start():
        variables = {**os.environ, "PIP_NO_INDEX": "1", "PIP_FIND_LINKS": str(tmp_path)}
        return subprocess.run(
            [starter, project / "run.py", "fit", "é"], cwd=tmp_path, env=variables, capture_output=True
        )

    first, second = start(), start()
    assert json.loads(first.stdout) == json.loads(second.stdout) == ["fit", "é"]
    assert (b"Creating .venv" in first.stderr, second.stderr) == (True, b"")
    assert python.is_symlink()
    assert not any(project.name.encode() in file.read_bytes() for file in project.rglob("*.pth"))


def test_run_py_says_plainly_that_it_cannot_make_its_environment(tmp_path):
    specification = importlib.util.spec_from_file_location("run", shutil.copy(ROOT / "run.py", tmp_path))
    specification.loader.exec_module(run := importlib.util.module_from_spec(specification))
    (tmp_path / ".venv").touch()
    with pytest.raises(SystemExit, match="could not be created"):
        run.set_up("")


@pytest.fixture
def denying_folder(tmp_path, monkeypatch):
    """As on Windows, it looks writable. tempfile there would try 2³¹ names, so to use it is to fail."""
    real_open, real_names = os.open, tempfile._mkstemp_inner

    def deny(path, flags, *more, **named):
        if flags & os.O_CREAT and str(path).startswith(str(tmp_path)):
            raise PermissionError(13, "Access is denied")
        return real_open(path, flags, *more, **named)

    def hang(folder, *more):
        assert not str(folder).startswith(str(tmp_path)), "tempfile would not return"
        return real_names(folder, *more)

    monkeypatch.setattr(os, "open", deny)
    monkeypatch.setattr(tempfile, "_mkstemp_inner", hang)
    return tmp_path


def test_a_cache_folder_that_denies_writing_is_passed_over(denying_folder, monkeypatch):
    monkeypatch.setenv("NSRKC_CACHE_DIR", str(denying_folder))
    fallback = cache_folder("denied")
    fallback.rmdir()
    assert not fallback.is_relative_to(denying_folder)


def test_a_data_folder_that_denies_writing_gets_a_message(denying_folder, data):
    with pytest.raises(InputError, match=r"could not be saved \(Access is denied\)"):
        Store(denying_folder).add_dataset(edited(data, "cpue", "2019", cpue=0.5))


def test_a_panic_in_the_workbook_reader_gets_a_message(monkeypatch):
    class PanicException(BaseException):
        pass

    class Panicking:
        @staticmethod
        def from_filelike(_):
            raise PanicException

    openpyxl.Workbook().save(book := io.BytesIO())
    monkeypatch.setattr(python_calamine, "CalamineWorkbook", Panicking)
    with pytest.raises(InputError, match=r"tickets\.xlsx.*damaged"):
        long_workbook_sheets(book.getvalue(), "tickets.xlsx", 10)
