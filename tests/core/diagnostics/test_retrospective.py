from statistics import fmean

import pytest

from nsrkc_core import assess, fit, lower_minima, preset, retrospective
from nsrkc_core.diagnostics import starts
from nsrkc_core.diagnostics.retrospective import Peel, Retrospective, outside_guideline, retrospective_finding
from nsrkc_core.diagnostics.runs import Run


def with_errors(*errors):
    """None stands for a peel that failed."""
    peels = [
        Peel(2020 - at, Run(error is not None, "", {}, 0, 0, "4a", {}), {2021 - at: 1 + (error or 0)}, {}, {})
        for at, error in enumerate(errors)
    ]
    rho = fmean(error for error in errors if error is not None)
    return Retrospective(rho, {}, peels, [], dict.fromkeys(range(2000, 2023), 1.0), {}, {})


def test_ten_peels_converge_and_are_a_concern_although_their_rho_is_within_the_guideline(base):
    found = retrospective(base)
    assert ([peel.last_year for peel in found.peels], found.failed) == (list(range(2020, 2010, -1)), 0)
    assert set(found.mase) == {"ADFG", "NBS", "CPUE"}
    assert [found.rho_by_peels[count] for count in (5, 7, 10)] == pytest.approx([0.243, 0.216, 0.175], abs=0.001)
    assert (found.overestimates, found.leaning_p_value) == (9, 22 / 1024)
    assert (list(outside_guideline(found.rho_by_peels)), retrospective_finding(found).level) == ([5, 6, 7], "concern")
    assert found.at_lowest() is found


@pytest.mark.parametrize(
    ("errors", "level", "words"),
    [
        ((0.5, -0.1, -0.1, 0.1, -0.1), "pass", "0.060 over 5 peels, within"),
        ((0.5, 0.5, -0.1, 0.5, -0.1, -0.4), "concern", "over 5 peels (reaching 0.260)"),
        ((-0.3, -0.1), "concern", "-0.200 over 2 peels, outside"),
        ((-0.01,) * 5, "pass", "5 of 5 underestimate MMB"),
        ((-0.01,) * 6, "pass", "6 of 6 underestimate MMB"),  # a fifth of a correct model's runs lean as much
        ((None, 0.1, -0.1), "concern", "1 more did not converge"),
    ],
)
def test_the_verdict(errors, level, words):
    finding = retrospective_finding(with_errors(*errors))
    assert finding.level == level
    assert words in finding.message


def test_rho_by_peels_passes_over_failed_peels():
    assert with_errors(None, 0.1, None, 0.3).rho_by_peels == pytest.approx({2: 0.1, 3: 0.1, 4: 0.2})


def test_at_lowest_moves_the_full_fit_as_well_as_the_peels(data, monkeypatch):
    monkeypatch.setattr(starts, "STARTS", starts.STARTS[:1])
    local, shares = fit(data, preset(last_year=2012)), []
    found = retrospective(local, peels=1, search=True, progress=shares.append)
    assert shares == [0, 0.5, 0.5]  # the full fit's search, the peel, and the peel's search
    assert found.full_ofl == assess(local).ofl
    full = assess(fit(data, preset(last_year=2012, start=lower_minima(local)[0].start)))
    lowest = found.at_lowest()
    assert lowest.peels[0].run == found.peels[0].run.lower
    assert lowest.peels[0].run.differs
    assert lowest.full_ofl == pytest.approx(full.ofl, abs=1e-5)
    assert lowest.mohns_rho == pytest.approx(4.7559 / full.mmb_by_year[2012] - 1, abs=1e-4)
    assert lowest.mase["CPUE"] != found.mase["CPUE"]
