"""Imitations, on this machine, of what goes wrong on Windows and macOS."""

import ast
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

from app.cli import BAD_INPUT, main
from app.cli.console import spell_out_what_cannot_be_printed
from app.services.store import Store
from nsrkc_core import InputError
from nsrkc_core.inputs.sheets.grids import long_workbook_sheets
from nsrkc_core.resources import cache_folder
from tests.browser.driver import find_browser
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
    (project / "app/__main__.py").write_text(
        "import json, sys, tiny; print(json.dumps(sys.argv[1:]))", encoding="utf-8"
    )
    (project / "pyproject.toml").write_text(
        '[project]\ndependencies = ["tiny"]\noptional-dependencies = {}', encoding="utf-8"
    )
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


def takes_the_locales_encoding(call):
    """By the function's name, since ruff's rule for this misses a path that it cannot tell is one."""
    function = ast.unparse(call.func)
    name = function.rpartition(".")[2]
    keywords = {keyword.arg: keyword.value for keyword in call.keywords}
    if "encoding" in keywords:
        return False
    if name == "read_text":
        return not call.args
    if name in ("write_text", "TextIOWrapper"):
        return len(call.args) < 2
    if function.startswith("subprocess."):
        return "text" in keywords or "universal_newlines" in keywords
    if name in ("open", "fdopen", "TemporaryFile", "NamedTemporaryFile"):
        literals = [node.value for node in (*call.args, keywords.get("mode")) if isinstance(node, ast.Constant)]
        modes = [text for text in literals if isinstance(text, str) and text and set(text) <= set("rwxabt+")]
        if modes:
            return "b" not in modes[0]
        return function in ("open", "os.fdopen")  # a method named open need not be a file's
    return False


def lines_that_name_no_encoding(code):
    for node in ast.walk(ast.parse(code)):
        if isinstance(node, ast.Call) and takes_the_locales_encoding(node):
            yield node.lineno
        elif isinstance(node, ast.withitem) and ast.unparse(node.context_expr).endswith(".open()"):
            yield node.context_expr.lineno


@pytest.mark.parametrize(
    ("code", "is_at_fault"),
    [
        ("(folder / 'a').read_text()", True),
        ("path.read_text('utf-8-sig')", False),
        ("path.write_text(text)", True),
        ("path.write_text(text, encoding='utf-8')", False),
        ("open(path)", True),
        ("open(path, 'xb')", False),
        ("path.open(mode='w')", True),
        ("with path.open() as file: pass", True),
        ("viewer.open()", False),
        ("subprocess.run(command, text=True)", True),
        ("subprocess.run(command)", False),
    ],
)
def test_a_call_that_names_no_encoding_is_recognised(code, is_at_fault):
    assert any(lines_that_name_no_encoding(code)) == is_at_fault


def test_all_text_is_read_and_written_in_a_named_encoding():
    paths = [ROOT / "run.py"]
    for folder in ("app", "nsrkc_core", "tests", "benchmarks"):
        paths += (ROOT / folder).rglob("*.py")
    need_an_encoding = [
        f"{path.relative_to(ROOT)}:{line}" for path in paths for line in lines_that_name_no_encoding(path.read_bytes())
    ]
    assert need_an_encoding == []


def pipe_in(encoding, stream, monkeypatch):
    """The bytes that are printed to sys.stdout or sys.stderr from now on."""
    printed = io.BytesIO()
    monkeypatch.setattr(sys, stream, io.TextIOWrapper(printed, encoding, newline="", write_through=True))
    return printed


@pytest.mark.parametrize("stream", ["stdout", "stderr"])
@pytest.mark.parametrize(
    ("encoding", "expected"),
    [
        ("utf-8", "κ −0.2 × Ángel ≠ 蟹"),
        ("cp1252", r"kappa -0.2 × Ángel \u2260 \u87f9"),
        ("ascii", r"kappa -0.2 x Angel \u2260 \u87f9"),
    ],
)
def test_what_an_encoding_lacks_is_spelled_out(monkeypatch, stream, encoding, expected):
    printed = pipe_in(encoding, stream, monkeypatch)
    spell_out_what_cannot_be_printed()
    print("κ −0.2 × Ángel ≠ 蟹", end="", file=getattr(sys, stream))
    assert printed.getvalue().decode(encoding) == expected


def test_the_command_spells_out_even_a_mistake_in_its_arguments(monkeypatch):
    printed = pipe_in("cp1252", "stderr", monkeypatch)
    with pytest.raises(SystemExit) as ended:
        main(["fit", "−κ"])
    assert ended.value.code == BAD_INPUT
    assert b"unrecognized arguments: -kappa" in printed.getvalue()


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Puts a program on a machine that has no others, and whose PATH is the folder `bin`."""
    for name in ("CHROMEWEBDRIVER", "DASH_TEST_CHROMEPATH", "SE_CHROMEDRIVER", "PROGRAMFILES(X86)", "LOCALAPPDATA"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("PATH", str(tmp_path / "bin"))
    monkeypatch.setenv("PROGRAMFILES", str(tmp_path / "Program Files"))
    real_which = shutil.which

    def which(program, path=None):
        if program.startswith("/"):
            program = tmp_path / program.removeprefix(str(tmp_path)).lstrip("/")
        return real_which(str(program), path=path)

    def put(program):
        (tmp_path / program).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / program).touch(0o755)
        return str(tmp_path / program)

    monkeypatch.setattr(shutil, "which", which)
    return put


@posix_only
@pytest.mark.parametrize(
    "chrome",
    [
        "bin/google-chrome",
        "Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
        "Program Files/Google/Chrome/Application/chrome.exe",
    ],
)
def test_the_browser_is_found_on_each_system_with_the_driver_that_suits_it(install, tmp_path, monkeypatch, chrome):
    chrome = install(chrome)
    assert find_browser() is None
    driver = install("bin/chromedriver")
    assert find_browser() == (chrome, driver)
    chromium = install("bin/chromium")
    assert find_browser() == (chromium, driver)
    runners_driver = install("drivers/chromedriver")
    monkeypatch.setenv("CHROMEWEBDRIVER", str(tmp_path / "drivers"))
    assert find_browser() == (chrome, runners_driver)
