"""Each curve is listed under its process and gear, from the first year in which the fit uses it."""

from nsrkc_core import fit, preset
from nsrkc_core.diagnostics.schedules import fit_schedules


def in_force(schedule, years):
    return [list(schedule[max(first for first in schedule if first <= year)]) for year in years]


def test_each_shell_has_its_retention_by_period():
    result = fit(None, preset("22.0"))
    schedules = fit_schedules(result)
    for shell, gear in enumerate(("summer", "summer, old shell")):
        used = result.curves[result.model.inputs.years["summer_retention"][:, shell]]
        assert list(schedules["retention", gear]) == [1976, 2008]
        assert in_force(schedules["retention", gear], result.model.years) == used.tolist()


def test_the_base_mortality_returns_after_a_block():
    result = fit(None, preset("gmacs", mortality_block=(1990, 1995)))
    schedule = fit_schedules(result)["natural mortality", ""]
    assert list(schedule) == [1976, 1990, 1996]
    assert in_force(schedule, result.model.years) == result.curves[result.model.inputs.years["mortality"]].tolist()


def test_a_gear_that_mirrors_another_has_each_of_its_periods():
    options = preset("gmacs", shared_selectivity={"winter": "summer"}, curve_breaks={"summer_selectivity": [2008]})
    schedules = fit_schedules(fit(None, options))
    assert list(schedules["selectivity", "summer"]) == [1976, 2008]
    assert schedules["selectivity", "winter"] == schedules["selectivity", "summer"]
