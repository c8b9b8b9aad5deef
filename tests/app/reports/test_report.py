import json
import re

import pytest

from tests.client import TONNES


def test_a_scenarios_chapter_holds_its_own_numbers(client, changed):
    _, status = changed
    chapter = client.download("report").decode().split("<h1>Model: Current</h1>")[1].split("</article>")[0]
    abc = re.search(r">ABC\s*</td>(.*?)</tr>", chapter, re.S)[1]
    assert re.findall(r">([\d,]+)<", abc) == [f"{TONNES * value:,.0f}" for value in status.abc.values()]
    figures = [json.loads(text) for text in re.findall(r'application/json">(.*?)</script>', chapter)]
    biomass = next(figure for figure in figures if figure["layout"]["yaxis"]["title"]["text"] == "MMB (t)")
    assert biomass["data"][1]["y"] == pytest.approx([TONNES * mmb for mmb in status.mmb_by_year.values()])
