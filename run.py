"""Sets up a private environment in .venv, then runs the dashboard, an nsrkc command or the tests.

python run.py            the dashboard
python run.py fit        any nsrkc command, with its arguments
python run.py test       the tests, with any pytest arguments
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
WINDOWS = os.name == "nt"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if WINDOWS else "bin/python")


def requirements(extra: str) -> "list[str]":
    """Not the project itself: an editable install needs a .pth file, which iCloud hides and Windows may misread."""
    import tomllib

    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    return [*project["dependencies"], *project["optional-dependencies"].get(extra, [])]


def environment_works() -> bool:
    """It stops working when the Python that made it is upgraded or removed."""
    try:
        return subprocess.run([str(PYTHON), "-c", ""], capture_output=True).returncode == 0
    except OSError:
        return False


def pip() -> "list[str]":
    """This Python's own pip where it can serve, since putting another into .venv takes a sixth of the first start."""
    borrowed = [sys.executable, "-m", "pip", "--python", str(PYTHON)]
    if subprocess.run([*borrowed, "--version"], capture_output=True).returncode == 0:
        return borrowed
    if subprocess.call([str(PYTHON), "-m", "ensurepip"], stdout=sys.stderr):
        sys.exit("This Python has no pip. On Debian and Ubuntu, install python3-venv.")
    return [str(PYTHON), "-m", "pip"]


def create_environment() -> None:
    print("Creating .venv.", file=sys.stderr, flush=True)
    try:
        # A copy of uv's or mise's interpreter cannot find its own library on macOS.
        venv.create(ENVIRONMENT, clear=True, symlinks=not WINDOWS)
    except (OSError, ValueError) as error:
        sys.exit(f"{ENVIRONMENT} could not be created ({error}). It needs a writable folder.")


def set_up(extra: str) -> None:
    """Installs again only when the requirements have changed."""
    if not environment_works():
        create_environment()
    wanted = requirements(extra)
    digest = hashlib.sha256(repr(wanted).encode() + (ROOT / "requirements.lock").read_bytes()).hexdigest()
    stamp = ENVIRONMENT / f"installed-{digest[:12]}"
    if stamp.exists():
        return
    print("Installing the libraries into .venv. This needs the network, the first time only.", file=sys.stderr)
    # Python compiles what is imported, which is a small part of what pip would compile.
    install = [*pip(), "install", "--no-compile", "--constraint", "requirements.lock", *wanted]
    if subprocess.call(install, cwd=ROOT, stdout=sys.stderr):
        sys.exit("The installation failed; pip's message is above.")
    stamp.touch()


def main(arguments: "list[str]") -> int:
    if sys.version_info < (3, 11):  # noqa: UP036 (this script is what meets an older Python)
        sys.exit("nsrkc needs Python 3.11 or later.")
    variables = {**os.environ, "PYTHONPATH": str(ROOT)}
    variables.pop("PYTHONDONTWRITEBYTECODE", None)  # pip compiled nothing, so every start would do it all again
    if arguments[:1] == ["test"]:
        set_up("test")
        # One more than there are cores, since many tests spend their time waiting for a server or a browser.
        in_parallel = [f"--numprocesses={min((os.cpu_count() or 1) + 1, 5)}", "--dist=worksteal"]
        return subprocess.call([str(PYTHON), "-m", "pytest", *in_parallel, *arguments[1:]], cwd=ROOT, env=variables)
    set_up("")
    command = [str(PYTHON), "-P", "-m", "app", *arguments]
    if not WINDOWS:
        os.execve(PYTHON, command, variables)  # so that stopping this process stops the server
    return subprocess.call(command, env=variables)


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
