"""Small ways to make test data."""

from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from nsrkc_core import load_dataset
from nsrkc_core.dataset.schema import SPECIFICATIONS, TABLES
from nsrkc_core.estimation.fitting import jittered_start
from nsrkc_core.inputs.archives import File
from nsrkc_core.inputs.incoming import read_incoming
from nsrkc_core.model.objective import Objective
from nsrkc_core.spreadsheets import csv_bytes

ROOT = Path(__file__).parents[1]
SMALL_DAT = ROOT / "tests" / "samples" / "small.dat"
SMALL_OUT = ROOT / "tests" / "samples" / "small.out"
REASONS_FOR_SHARED = ("outside_numbers", "real_files", "stored_sample")  # the markers in pyproject.toml
running_tests_markers = set()  # kept by conftest.py


def shared(path):
    """A file that is not part of the project, from the folder beside the checkout."""
    if running_tests_markers.isdisjoint(REASONS_FOR_SHARED):
        markers = ", ".join(REASONS_FOR_SHARED)
        pytest.fail(f"a clone has no ../shared/{path}: use tests/made_runs.py, or mark the test as one of {markers}")
    found = ROOT.parent / "shared" / path
    if not found.exists():
        pytest.skip(f"../shared/{path} is absent; it is not distributed with the project")
    return found


def edited(data, table, key, **cells):
    frame = data.frame(table).astype(object)
    for column, value in cells.items():
        frame.loc[data[table].keys.index(key), column] = value
    return data.with_frame(table, frame)


def embedded_text(table):
    if table == SPECIFICATIONS:
        return csv_bytes([TABLES[table].names, *load_dataset()[table].rows]).decode("utf-8-sig")
    return next((ROOT / "data").glob(f"[2d]*/{table}.csv")).read_text(encoding="utf-8")


def read(content, name="upload.csv"):
    file = File(name, content.encode() if isinstance(content, str) else content)
    return read_incoming([file], load_dataset(), name, None).replaced()


def simulated_tickets(per_vessel_year=8, vessels=12, years=range(1994, 2020), seed=0):
    """Simulated fish tickets and their true log year effects. Better vessels fish more in later years."""
    random = np.random.default_rng(seed)
    effects = dict(zip(years, random.normal(0, 0.4, len(years)), strict=True))
    skill = np.linspace(-0.6, 0.6, vessels)
    trips = [
        (year, vessel)
        for at, year in enumerate(years)
        for vessel in range(vessels)
        for _ in range(per_vessel_year * (1 + 2 * ((skill[vessel] > 0) == (at % 14 > 6))))
    ]
    year, vessel = np.array(trips).T
    area, day, lifts = (random.integers(*span, len(trips)) for span in ((0, 3), (0, 60), (20, 80)))
    log_cpue = (
        2.5 + np.array([effects[y] for y in year]) + skill[vessel] + 0.3 * area + random.normal(0, 0.3, len(trips))
    )
    crab = np.round(lifts * np.exp(log_cpue)).astype(int)
    frame = pd.DataFrame(
        {
            "ticket": [f"SIM{number}" for number in range(len(trips))],
            "vessel": [f"SIMULATED{number}" for number in vessel],
            "permit_fishery": random.choice(["K09Z", "K09ZE"], len(trips)),
            "stat_area": np.array(["626401", "636401", "656401"])[area],
            "landing_date": (pd.to_datetime([f"{y}-07-01" for y in year]) + pd.to_timedelta(day, "D")).strftime(
                "%Y-%m-%d"
            ),
            "pot_lifts": lifts,
            "crab": crab,
            "pounds": 3 * crab,
        }
    )
    return frame, effects


def bytes_on_disk(*folders):
    """All that the folders hold. A server may be renaming a file that it has just written, and then we look again."""
    while True:
        with suppress(FileNotFoundError):
            return b"".join(file.read_bytes() for folder in folders for file in folder.rglob("*") if not file.is_dir())


def assert_gradient_matches_differences(model):
    objective = Objective(model, model.start + 0.1 * (jittered_start(model, 1) - model.start))
    _, gradient = objective(objective.start)
    steps = 1e-6 * np.eye(len(gradient))
    differences = [(objective(objective.start + h)[0] - objective(objective.start - h)[0]) / 2e-6 for h in steps]
    assert gradient == pytest.approx(differences, rel=1e-5, abs=1e-4)
