import json
import random

import pytest

from app.review.models.decided import decided_result
from app.review.page.page import Page
from app.state import link
from app.state.deliberation import LONGEST_RISK_NOTE, LONGEST_STATEMENT, Deliberation, Risk
from app.state.view import Decision, View
from app.tabs.decision.minutes import RISK_ROWS, decision_summary
from app.ui.blocks import Table
from tests.helpers import embedded_text

AWKWARD = "<b>x</b>\n=1+1 タラバガニ"


@pytest.fixture
def deciding(client):
    return client.do("open", link="").go("decision", "decision")


def page_of(client):
    return Page(client.services, client.view)


def decided_ofl(client):
    return decided_result(page_of(client)).status.ofl[client.view.decision.rule]


def test_the_decision_leads_and_ends_the_status_tables(deciding):
    assert deciding.text().startswith("No decision recorded")
    deciding.set("decision.model", 0).set("decision.rule", "length_dependent").set("decision.buffer", 0.25)
    ofl = page_of(deciding).live.status.ofl["length_dependent"]
    assert deciding.text().startswith(f"Decided for 2022: OFL {ofl:.3f} million lb, ABC {0.75 * ofl:.3f} million lb")
    header, *rows = decision_summary(page_of(deciding))[-1].plain_rows()
    assert [row[0] for row in rows] == [2018, 2019, 2020, 2021, 2022]
    last = dict(zip(header, rows[-1], strict=True))
    assert (last["B_MSY years"], last["M"], last["Buffer"]) == ("1980-2022", pytest.approx(0.18), 0.25)
    assert last["B/B_MSY"] == pytest.approx(5.33 / 4.42, abs=0.005)


def test_a_decision_keeps_its_numbers_until_it_is_updated(deciding):
    ofl = decided_ofl(deciding.set("decision.model", "current"))
    assert "since the decision" not in deciding.set("options.natural_mortality", 0.25).text()
    deciding.do("edit_cell", table="cpue", row=41, column="cpue", text="2")
    assert "Model 21.0 has taken other data since the decision" in deciding.text()
    assert (decided_ofl(deciding), 'class="note good"' in str(deciding.regions["content"])) == (ofl, False)
    assert "since the decision" not in deciding.press("Decide on it as it is now").text()
    assert decided_ofl(deciding) != pytest.approx(ofl, rel=1e-3)


def test_a_new_model_in_a_removed_models_slot_is_not_the_decided_one(deciding):
    ofl = decided_ofl(deciding.set("decision.model", 1))
    assert "Model 22.0 has been removed" in deciding.do("unpin", slot=1).do("pin", text="other").text()
    assert decided_ofl(deciding) == ofl


def test_held_estimates_cannot_be_decided_on(deciding):
    deciding.set("mode", "hold").set("options.natural_mortality", 0.3).set("decision.model", "current")
    assert "its estimates are held" in deciding.reply["errors"]["decision.model"]
    assert "choose a model first" in deciding.do("copy_minutes").text("notices")


def test_a_review_holds_data_that_only_the_decision_uses(deciding):
    deciding.replace_data("catch.csv", embedded_text("catch").replace("2019,24506", "2019,25000").encode())
    data = deciding.set("decision.model", "current").view.live.data
    deciding.do("open", link=link.encode(View(decision=deciding.view.decision))).go("decision", "decision")
    assert "has taken other data" in deciding.text()
    assert list(json.loads(deciding.download("review"))["stored"]) == [data]


def test_concerns_go_under_what_was_typed_once(deciding):
    deciding.set("risk.assessment.note", AWKWARD).press("Add the checklist")
    note = deciding.view.decision.deliberation.assessment.note
    assert note.startswith(AWKWARD + "\n")
    assert "no further concerns" in deciding.press("Add the checklist").text("notices")
    assert deciding.view.decision.deliberation.assessment.note == note


def test_the_minutes_have_both_units_and_typed_text_stays_text(deciding):
    deciding.set("decision.model", 0).set("decision.rationale", AWKWARD).set("risk.fishery.level", "extreme")
    copied, ofl = deciding.do("copy_minutes").reply["clipboard"], decided_ofl(deciding)
    assert f"OFL is {ofl:.3f} million lb ({ofl * 453.59237:.0f} t)" in copied["text/plain"]
    assert f"Rationale: {AWKWARD}" in copied["text/plain"]
    assert "Fishery performance\tExtreme concern" in copied["text/plain"]
    assert "&lt;b&gt;x&lt;/b&gt;<br>=1+1 タラバガニ" in copied["text/html"]
    assert copied["text/html"].count("<table") == 5
    record = next(block for block in decision_summary(page_of(deciding)) if isinstance(block, Table))
    assert record.plain_rows()[2] == ["Rationale", AWKWARD]


def test_the_longest_texts_fit_in_a_link():
    def noise(length):
        return "".join(map(chr, random.Random(next(seeds)).choices(range(0x20000, 0x2A6DF), k=length)))

    seeds = iter(range(6))
    risks = {row: Risk(note=noise(LONGEST_RISK_NOTE)) for row in RISK_ROWS}
    written = Deliberation(rationale=noise(LONGEST_STATEMENT), requests=noise(LONGEST_STATEMENT), **risks)
    view = View(decision=Decision(deliberation=written))
    assert link.decode(link.encode(view)) == view


def test_words_own_line_breaks_become_newlines():
    assert Risk(note="a\vb\r\nc\x07").note == "a\nb\nc"


def test_the_paragraph_mentions_a_lower_minimum(deciding):
    deciding.set("options.natural_mortality", 0.1).set("decision.model", "current")
    copied = deciding.do("copy_minutes").reply["clipboard"]["text/plain"]
    assert "The likelihood has a lower minimum" in copied
    assert "against 362.52" in copied


def test_the_order_of_choosing_does_not_change_the_abc(deciding):
    start = deciding.set("harvest.buffer_length_dependent", 0.6).reply["link"]
    steps = [("decision.rule", "length_dependent"), ("decision.model", "current")]
    for order in (steps, steps[::-1]):
        deciding.do("open", link=start)
        for step in order:
            deciding.set(*step)
        assert "ABC 0.369 million lb" in deciding.text()
    assert "To decide" not in deciding.go("overview", "stock").text()
    assert "Decided for 2022: OFL 0.923 million lb, ABC 0.369" in deciding.text()


def test_undo_shows_the_note_that_it_takes_back_and_redo_returns_it(deciding):
    deciding.set("risk.fishery.note", "Poor season").go("fits", "indices").undo()
    assert "Took back the change to the risk table's fishery row" in deciding.text("notices")
    assert (deciding.view.display.tab, deciding.view.decision.deliberation.fishery.note) == ("decision", "")
    assert deciding.redo().view.decision.deliberation.fishery.note == "Poor season"
