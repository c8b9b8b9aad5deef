import numpy as np
import pytest

from nsrkc_core.estimation.logit_scale import OnLogitScale

NEAR = np.array([3.0, 7.0, 0.5])  # shares of 0.4, 0.8 and 0.25
POINTS = np.random.default_rng(0).normal(0, 2, (5, 3))
with_and_without_a_ridge = pytest.mark.parametrize("ridge", [None, (0, 1), (2, 1)])


class Bowl:
    lower, upper = np.array([-1.0, -5, 0]), np.array([9.0, 10, 2])
    curvature = np.array([[2, -0.5, 0.3], [-0.5, 1, 0.2], [0.3, 0.2, 3]])

    def __call__(self, point):
        return 0.5 * point @ self.curvature @ point, self.curvature @ point

    def gradients(self, points):
        return points @ self.curvature


def differences(function, point, step=1e-5):
    return np.array([(function(point + h) - function(point - h)) / (2 * step) for h in step * np.eye(len(point))])


@with_and_without_a_ridge
def test_the_gradient_and_hessian_match_differences(ridge):
    scaled = OnLogitScale(Bowl(), NEAR, ridge)
    for point in POINTS:
        _, gradient = scaled(point)
        assert gradient == pytest.approx(differences(lambda z: scaled(z)[0], point), rel=1e-6, abs=1e-7)
        assert scaled.hessian(point) == pytest.approx(differences(lambda z: scaled(z)[1], point), abs=1e-3)


@with_and_without_a_ridge
def test_the_jacobian_term_keeps_the_prior_uniform(ridge):
    bowl = Bowl()
    scaled = OnLogitScale(bowl, NEAR, ridge)
    for point in POINTS:
        stretch = np.linalg.det(differences(scaled.original, point)) / np.prod(bowl.upper - bowl.lower)
        assert scaled(point)[0] == pytest.approx(bowl(scaled.original(point))[0] - np.log(stretch), abs=1e-6)


@with_and_without_a_ridge
def test_the_start_is_the_given_point(ridge):
    scaled = OnLogitScale(Bowl(), NEAR, ridge)
    assert scaled.original(scaled.start) == pytest.approx(NEAR)


@with_and_without_a_ridge
def test_a_point_on_its_bounds_starts_inside_them(ridge):
    scaled = OnLogitScale(Bowl(), np.array([-1.0, 10, 2]), ridge)
    start = scaled.original(scaled.start)
    assert ((Bowl.lower < start) & (start < Bowl.upper)).all()
    assert np.isfinite(scaled(scaled.start)[1]).all()


@pytest.mark.parametrize("ridge", [(0, 1), (1, 0)])
def test_one_coordinate_runs_along_the_whole_ridge(ridge):
    along = np.outer(np.linspace(-20, 20, 9), [0, 1, 0])
    shares = (OnLogitScale(Bowl(), NEAR, ridge).original(along) - Bowl.lower) / (Bowl.upper - Bowl.lower)
    assert shares[:, 0] == pytest.approx(0.5 * shares[:, 1])
    assert shares[[0, -1], 1] == pytest.approx([0, 1], abs=1e-8)
