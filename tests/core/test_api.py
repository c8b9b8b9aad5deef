import re

import nsrkc_core
from tests.helpers import ROOT

API_PAGE = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")


def test_the_documented_example_runs(capsys):
    exec(re.search(r"```python\n(.*?)```", API_PAGE, re.DOTALL)[1], {})
    assert capsys.readouterr().out.startswith("4a {'length_independent'")


def test_every_public_name_is_documented():
    assert [name for name in nsrkc_core.__all__ if f"`{name}" not in API_PAGE] == []
