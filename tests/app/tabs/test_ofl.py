import numpy as np
import pytest

from app.tabs.decision.status_tables import status_tables
from app.tabs.ofl import tables
from app.ui.units import Units
from nsrkc_core import assess
from nsrkc_core.discards.limits import limits


def test_each_published_row_has_its_own_source(base):
    header, *rows = status_tables(base.model.data, assess(base), "21.0", Units(), {})[0].plain_rows()
    published = {row[0]: dict(zip(header, row, strict=True)) for row in rows if row[1].startswith("Published")}
    assert [(published[year]["OFL"], published[year]["ABC"]) for year in (2021, 2022)] == [(0.63, 0.38), (0.67, 0.4)]
    assert [year for year, row in published.items() if "adopted" in row["Source"]] == [2021, 2022, 2023, 2024, 2025]
    assert [published[2025][name] for name in ("OFL", "ABC", "GHL")] == [0.628, 0.44, 0.41]


def test_adopted_figures_are_converted_exactly_and_shown_as_precisely_as_they_were_printed(base):
    def shown(units):
        table = status_tables(base.model.data, assess(base), "21.0", units, {})[0]
        return {row[0]: " ".join(cell.text for cell in row[2:-1]) for row in table.rows}, table.caption

    (pounds, caption), (tonnes, _) = shown(Units()), shown(Units(tonnes=True))
    assert (pounds[2023], pounds[2024]) == ("– 5.29 0.3925 – 0.44 0.68 0.48", "– 5.51 – – 0.51 0.734 0.514")
    assert tonnes[2024] == "– 2,500 – – 230 333 233"
    assert Units(tonnes=True).biomass(limits(base.model.data, 2024).amount("ofl")) == pytest.approx(333, rel=1e-12)
    assert [limits(base.model.data, year).buffer for year in (2023, 2024)] == [None, 0.3]
    assert "a news report (KNOM, 22 February 2023) for the 2023 GHL and ABC" in caption


def test_an_abc_held_at_the_ofl_is_marked(base):
    status = assess(base)
    draws = {f"ofl_{rule}": ofl * np.linspace(0.8, 1.8, 101) for rule, ofl in status.ofl.items()}
    capped, free = (tables.risk(status, {"MCMC": draws}, wanted, Units()) for wanted in (0.49, 0.1))
    assert capped.plain_rows()[1][4:6] == ["0% (capped)", status.ofl["length_independent"]]
    assert ("Capped" in capped.caption, "Capped" in free.caption) == (True, False)
