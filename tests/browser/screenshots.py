"""Retakes the docs' pictures, by going through the meeting in docs/meeting.md: python -m tests.browser.screenshots"""

import sys
import tempfile
from pathlib import Path

from app.state.link import encode
from app.state.view import View
from nsrkc_core import fit, preset, write_gmacs
from tests.browser.driver import Viewer, start_browser
from tests.helpers import ROOT
from tests.servers import free_port, get, running

STAND_INS = {
    "base": {},
    "higher M": {"natural_mortality": 0.23},
    "M from 114 mm": {"mortality_steps_mm": [114]},
    "M in 2017-2018": {"mortality_block": [2017, 2018]},
}


def take(viewer, name):
    viewer.checked().driver.save_screenshot(ROOT / "docs" / "pictures" / f"{name}.png")


def go_through_the_meeting(viewer):
    take(viewer.open(), "compare")
    take(viewer.go("diagnostics", "retrospective"), "retrospective")
    viewer.type("options.natural_mortality", "0.2").keep("").show("base").go("decision")
    take(viewer.decide("base", "0.3"), "decision")
    take(viewer.open(encode(View())), "status")


def main():
    with tempfile.TemporaryDirectory() as folder, start_browser() as driver:
        models, port = Path(folder, "models"), free_port()
        for name, options in STAND_INS.items():
            write_gmacs(fit(None, preset("gmacs", **options)), models / name)
        command = [sys.executable, "-m", "app", "--no-browser", "--port", str(port), "--open", str(models)]
        with running(command, port, environment={"NSRKC_DATA_DIR": folder}):
            get(f"http://127.0.0.1:{port}/healthz")
            go_through_the_meeting(Viewer(driver, f"http://127.0.0.1:{port}/"))


if __name__ == "__main__":
    main()
