"""What GMACS 2.20.32 gives NaN for, or stalls at, is written another way, or refused."""

import math

import numpy as np
import pytest

from nsrkc_core import InputError, assess, fit, preset
from nsrkc_core.handback.folder import NOTE_NAME, gmacs_folder
from nsrkc_core.model.kernels.layout import SUMMER_SELECTIVITY
from tests.gmacs_folders import data_of, in_layout, own_texts
from tests.made_runs import made_and_real

MIDPOINTS = np.arange(68.5, 140, 10)
SUMMER_95 = {"selectivity_shapes": {"summer": "logistic_95"}}


def fitted(data=None, **options):
    return fit(data, preset("gmacs", **options))


def ofl(result):
    return assess(result).ofl["length_independent"]


def note(folder):
    return " ".join(folder.texts[NOTE_NAME].split())


def reach(parameter):
    return (parameter.lower, parameter.upper) if parameter.estimated else (parameter.start,)


def assert_gmacs_cannot_overflow(folder):
    """It takes exp(-ln 19 (x - L50) / (L95 - L50)), which is largest at a corner of the bounds."""
    curves = [curve for curve in folder.fit.model.configuration.selectivities if curve.shape == "logistic_95"]
    assert curves
    for curve in curves:
        l50s, l95s = ([varying.base, *(change.parameter for change in varying.changes)] for varying in curve.parameters)
        for l50, l95 in zip(l50s, l95s, strict=True):
            corners = [(a, b) for a in reach(l50) for b in reach(l95)]
            assert len({np.sign(b - a) for a, b in corners}) == 1
            for a, b in corners:
                assert np.isfinite(np.exp(-math.log(19) * (MIDPOINTS - a) / (b - a))).all()


@pytest.mark.parametrize("start", ["embedded", "own"])
@pytest.mark.parametrize("breaks", [[], [2008]])
def test_bounds_keep_l50_and_l95_apart(start, breaks):
    data = data_of(own_texts()) if start == "own" else None
    result = fitted(data, **SUMMER_95, curve_breaks={"summer_selectivity": breaks})
    folder = gmacs_folder(result)
    assert_gmacs_cannot_overflow(folder)
    assert ofl(folder.fit) == pytest.approx(ofl(result), rel=1e-5)
    assert "their bounds keep them at least 0.5 mm apart" in note(folder)


@pytest.mark.parametrize(("l50", "l95"), [(59.146, 59.157), (68.4, 68.41), (78.49, 78.5), (84, 84.001)])
def test_lengths_that_run_together_are_fixed_apart_with_the_same_curve(l50, l95):
    fixed = {"log_summer_selectivity_l50": math.log(l50), "log_summer_selectivity_l95": math.log(l95)}
    result = fitted(**SUMMER_95, fixed=fixed)
    folder = gmacs_folder(result)
    assert_gmacs_cannot_overflow(folder)
    assert folder.fit.curves[SUMMER_SELECTIVITY] == pytest.approx(result.curves[SUMMER_SELECTIVITY], abs=1e-5)
    assert ofl(folder.fit) == pytest.approx(ofl(result), rel=1e-4)
    assert "summer selectivity L95 run together" in note(folder)


@pytest.mark.parametrize(("texts_of", "name"), made_and_real(["no_shell"], ["no_shell"]))
def test_a_trawl_that_catches_all_lengths_alike_can_be_asked_for_by_its_l50_and_l95(texts_of, name):
    result = fitted(data_of(texts_of(name)), selectivity_shapes={"trawl": "logistic_95"})
    folder = gmacs_folder(result)
    assert_gmacs_cannot_overflow(folder)
    assert ofl(folder.fit) == pytest.approx(ofl(result), rel=1e-5)


@pytest.mark.parametrize(
    ("name", "label"),
    [
        ("log_summer_selectivity_slope", "summer selectivity slope"),
        ("winter_selectivity_74_mm", "winter selectivity 74 mm"),
        ("log_summer_retention_slope_from_2008", "summer retention spread from 2008"),
    ],
)
def test_a_prior_whose_mean_gmacs_takes_the_log_of_cannot_be_negative(name, label):
    def with_mean(mean):
        return fitted(priors={name: {"kind": "normal", "centre": mean, "sd": 2}})

    with pytest.raises(InputError, match=f"mean of -2 on {label}, because it takes the log"):
        gmacs_folder(with_mean(-2))
    assert gmacs_folder(with_mean(0)).fit.converged


def test_the_scale_of_the_recruits_lengths_is_kept_from_where_gmacs_stalls():
    def scale_row(texts):
        return next(line for line in texts["nsrkc.ctl"].splitlines() if "scale of the recruits" in line)

    ours = own_texts()
    authors_row = scale_row(ours).replace(" 0.01 ", " 1e-8 ", 1)
    authors = ours | {"nsrkc.ctl": ours["nsrkc.ctl"].replace(scale_row(ours), authors_row)}
    assert scale_row(gmacs_folder(fitted(data_of(authors))).texts) == authors_row
    changed = gmacs_folder(fitted(data_of(authors), natural_mortality=0.2))
    assert scale_row(changed.texts) == scale_row(ours)
    assert "its lower bound is raised from 1e-08 to 0.01" in note(changed)


def test_no_slope_can_be_so_steep_that_gmacs_overflows():
    folder = gmacs_folder(fitted(natural_mortality=0.2))
    curves = [curve for curve in folder.fit.model.configuration.selectivities if curve.shape == "anchored"]
    assert len(curves) == 2
    for curve in curves:
        assert np.isfinite(np.exp(curve.parameters[0].base.upper * np.ptp(MIDPOINTS)))
    assert "the upper bound is lowered to 5 for the" in note(folder)
    assert not [change for change in folder.changes if "bounds" in change]


def test_the_note_names_the_layout_that_gmacs_must_read():
    assert "layout of GMACS 2.20.32." in note(gmacs_folder(fitted()))
    assert "layout of GMACS 2.20.37." in note(gmacs_folder(fitted(data_of(in_layout(own_texts(), "2.20.37")))))


def test_any_other_prior_can_have_a_negative_mean():
    result = fitted(priors={"growth_slope": {"kind": "normal", "centre": -0.1, "sd": 1}})
    assert gmacs_folder(result).fit.nll["PRIOR"] == pytest.approx(result.nll["PRIOR"], abs=1e-3)
