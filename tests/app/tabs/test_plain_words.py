"""What a biologist reads has no codes, no jargon of ours and no long decimals."""

import re

import pytest

from app.tabs import TABS
from app.ui.controls import editable_text
from nsrkc_core.model.options import TERM_NAMES

CODES = [*TERM_NAMES.keys() - {"CPUE"}, "SDNR", "RMSE", "MASE", "QQ", "[Ee]mbedded", "[Ss]eeds in range"]
UNREADABLE = re.compile(rf"\b(?:{'|'.join(CODES)})\b|\d\.0*[1-9]\d{{5,}}")


def test_no_section_has_a_code_or_a_long_decimal(client):
    client.do("open", link="").set("options.weight_tlp", 0.5).checked()
    found = {}
    for tab in TABS:
        for section in tab.sections:
            client.go(tab.key, section.key).finish()
            labels = [str(field.control) for field in section.fields]
            text = " ".join([*map(client.text, ("content", "strip", "notices")), *labels])
            if words := UNREADABLE.findall(text):
                found[tab.key, section.key] = words
    assert found == {}


@pytest.mark.parametrize(
    "number, text",
    [(0.3758690992, "0.3759"), (375869.0992, "375869"), (0.1 + 0.2, "0.3"), (1457.4321, "1457.4321"), (2024, "2024")],
)
def test_a_box_rounds_only_a_number_that_nobody_typed(number, text):
    assert editable_text(number) == text
