import pytest

from nsrkc_core import fit, preset, profile
from nsrkc_core.diagnostics import starts
from nsrkc_core.diagnostics.profile_interval import likelihood_interval


def test_the_interval_of_a_parabola_is_exact_from_three_points():
    found = likelihood_interval({value: (value - 0.3) ** 2 / 2 for value in (-4, 0, 4)})
    assert (found.best, found.low, found.high) == pytest.approx((0.3, 0.3 - 1.96, 0.3 + 1.96), abs=0.001)
    assert [found.holds(value) for value in (-9, -1.7, 0, 2.2, 2.3)] == [False, False, True, True, False]


def test_an_end_that_the_profile_does_not_reach_is_unknown():
    found = likelihood_interval({1: 0, 2: 1, 3: 4})
    assert (found.best, found.low) == (1, None)
    assert [found.holds(value) for value in (0.9, 1, 2, 3, 4)] == [None, True, True, False, False]
    assert likelihood_interval({1: 0, 2: 1}) is None


def test_a_ridge_between_two_valleys_is_outside_the_interval():
    found = likelihood_interval(dict(enumerate([5, 1, 0, 1, 5, 1, 5])))
    assert found.low < 1 < 3 < found.gaps[0][0] < 4 < found.gaps[0][1] < 5 < found.high
    assert [found.holds(value) for value in (2, 4, 5)] == [True, False, True]


def test_the_fit_is_1_92_worse_at_each_end_of_the_interval_for_m(data, base):
    found = profile(base, low=0.12, high=0.40, points=8).interval()
    best, *ends = (fit(data, preset(natural_mortality=m)).nll["total"] for m in (found.best, found.low, found.high))
    assert [end - best for end in ends] == pytest.approx([1.92, 1.92], abs=0.03)
    assert (found.low, found.high) == pytest.approx((0.192, 0.329), abs=0.001)
    assert found.holds(0.18) is False


def test_a_searched_profile_marks_lower_minima_and_can_use_them(base, monkeypatch):
    monkeypatch.setattr(starts, "STARTS", starts.STARTS[1:2])
    found = profile(base, low=0.1, high=0.26, points=3, search=True)
    assert [run.lower is not None for run in found.runs.values()] == [True, False, False]
    totals = [each.runs[0.1].nll["total"] for each in (found, found.at_lowest())]
    assert totals == pytest.approx([362.52, 359.82], abs=0.005)
    assert found.at_lowest().runs[0.26] == found.runs[0.26]
