import numpy as np

from app.tabs.decision.status_tables import status_tables
from app.tabs.ofl import tables
from app.ui.units import Units
from nsrkc_core import assess


def test_each_published_row_has_its_own_source(base):
    header, *rows = status_tables(base.model.data, assess(base), "21.0", Units(), None)[0].plain_rows()
    published = {row[0]: dict(zip(header, row, strict=True)) for row in rows if row[1].startswith("Published")}
    assert [(published[year]["OFL"], published[year]["ABC"]) for year in (2021, 2022)] == [(0.63, 0.38), (0.67, 0.4)]
    assert [year for year, row in published.items() if "adopted" in row["Source"]] == [2021, 2022, 2025]
    assert [published[2025][name] for name in ("OFL", "ABC", "GHL")] == [0.628, 0.44, 0.41]
    assert "proposal" in published[2023]["Source"]


def test_an_abc_held_at_the_ofl_is_marked(base):
    status = assess(base)
    draws = {f"ofl_{rule}": ofl * np.linspace(0.8, 1.8, 101) for rule, ofl in status.ofl.items()}
    capped, free = (tables.risk(status, {"MCMC": draws}, wanted, Units()) for wanted in (0.49, 0.1))
    assert capped.plain_rows()[1][4:6] == ["0% (capped)", status.ofl["length_independent"]]
    assert ("Capped" in capped.caption, "Capped" in free.caption) == (True, False)
