"""Only a test that says why may need what a clone does not have."""

import pytest

from tests.gmacs_folders import run_texts
from tests.helpers import REASONS_FOR_SHARED


def test_an_unmarked_test_cannot_open_the_real_runs():
    with pytest.raises(pytest.fail.Exception, match="a clone has no"):
        run_texts("base")


def test_each_reason_is_a_registered_marker(pytestconfig):
    assert set(REASONS_FOR_SHARED) <= {line.partition(":")[0] for line in pytestconfig.getini("markers")}
