import json
import random

import pytest

from app.review.models.decided import decided_result
from app.review.page.page import Page
from app.state import link
from app.state.deliberation import LONGEST_RISK_NOTE, LONGEST_STATEMENT, Deliberation, Risk
from app.state.view import Decision, View
from app.tabs.decision.minutes import RISK_ROWS, decision_record
from app.ui.blocks import Table
from nsrkc_core import lower_minima
from tests.gmacs_folders import own_texts, zipped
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
    assert deciding.text().startswith("Not decided yet")
    deciding.set("decision.model", 0).set("decision.rule", "length_dependent").set("decision.buffer", 0.25)
    ofl = page_of(deciding).live.status.ofl["length_dependent"]
    assert deciding.text().startswith(f"Decided for 2022: OFL {ofl:.3f} million lb, ABC {0.75 * ofl:.3f} million lb")
    header, *rows = decision_record(page_of(deciding))[-1].plain_rows()
    assert [row[0] for row in rows] == [2018, 2019, 2020, 2021, 2022]
    last = dict(zip(header, rows[-1], strict=True))
    assert (last["B_MSY years"], last["M"], last["Buffer"]) == ("1980-2022", pytest.approx(0.18), 0.25)
    assert last["B/B_MSY"] == pytest.approx(5.33 / 4.42, abs=0.005)


def test_a_decision_keeps_its_numbers_until_it_is_updated(deciding):
    ofl = decided_ofl(deciding.decide())
    assert "since the decision" not in deciding.set("options.natural_mortality", 0.25).text()
    deciding.do("edit_cell", table="cpue", row=41, column="cpue", text="2")
    assert "Model 21.0 has taken other data since the decision" in deciding.text()
    assert (decided_ofl(deciding), 'class="note good"' in str(deciding.regions["content"])) == (ofl, False)
    assert "since the decision" not in deciding.press("Decide on it as it is now").text()
    assert decided_ofl(deciding) != pytest.approx(ofl, rel=1e-3)


def test_a_new_model_in_a_removed_models_slot_is_not_the_decided_one(deciding):
    ofl = decided_ofl(deciding.decide(1))
    assert "Model 22.0 has been removed" in deciding.do("unpin", slot=1).do("pin", text="other").text()
    assert decided_ofl(deciding) == ofl


def test_held_estimates_cannot_be_decided_on(deciding):
    deciding.set("mode", "hold").set("options.natural_mortality", 0.3).set("decision.model", "current")
    assert "its estimates are held" in deciding.reply["errors"]["decision.model"]
    assert "choose a model and a buffer first" in deciding.do("copy_minutes").text("notices")


def test_a_review_holds_data_that_only_the_decision_uses(deciding):
    deciding.replace_data("catch.csv", embedded_text("catch").replace("2019,24506", "2019,25000").encode())
    data = deciding.decide().view.live.data
    deciding.do("open", link=link.encode(View(decision=deciding.view.decision))).go("decision", "decision")
    assert "has taken other data" in deciding.text()
    assert list(json.loads(deciding.download("review"))["stored"]) == [data]


def test_concerns_go_under_what_was_typed_once(deciding):
    deciding.step("reasons").set("risk.assessment.note", AWKWARD).press("Add the checklist")
    note = deciding.view.decision.deliberation.assessment.note
    assert note.startswith(AWKWARD + "\n")
    assert "no further concerns" in deciding.press("Add the checklist").text("notices")
    assert deciding.view.decision.deliberation.assessment.note == note


def test_the_minutes_have_the_tables_once_unless_asked_and_typed_text_stays_text(deciding):
    deciding.decide(0).set("decision.rationale", AWKWARD).set("risk.fishery.level", "extreme")
    copied, ofl = deciding.do("copy_minutes").reply["clipboard"], decided_ofl(deciding)
    assert f"OFL is {ofl:.3f} million lb ({ofl * 453.59237:.0f} t)" in copied["text/plain"]
    assert f"Rationale: {AWKWARD}" in copied["text/plain"]
    assert "Fishery performance\tExtreme concern" in copied["text/plain"]
    assert "&lt;b&gt;x&lt;/b&gt;<br>=1+1 タラバガニ" in copied["text/html"]
    assert copied["text/html"].count("<table") == 3
    assert "specifications (t)" not in copied["text/plain"] and "Erratum" not in copied["text/plain"]
    assert "specifications (million lb)" not in deciding.set("display.units", "t").minutes()
    both = deciding.set("display.tables_in_both_units", True).minutes()
    assert all(f"specifications ({unit})" in both for unit in ("t", "million lb"))
    record = next(block for block in decision_record(page_of(deciding)) if isinstance(block, Table))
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


def test_the_minutes_give_a_rejected_minimum_a_sentence_and_no_number(deciding):
    deciding.set("options.natural_mortality", 0.1).decide().do("offer_concerns")
    (minimum,) = lower_minima(page_of(deciding).live.fit)
    assert "Another solution of the model fits the data better but is not biologically plausible." in deciding.minutes()
    assert not any(f"{ofl:.3f}" in deciding.minutes() for ofl in minimum.ofl.values())


def test_the_order_of_choosing_does_not_change_the_abc(deciding):
    start = deciding.reply["link"]
    steps = [("decision.rule", "length_dependent"), ("decision.model", "current"), ("decision.buffer", 0.6)]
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


def test_nothing_is_decided_until_a_buffer_is_chosen_and_the_steps_say_what_is_left(deciding):
    deciding.upload("upload", "base.zip", zipped({"base": own_texts()})).go("decision", "decision")
    assert "2. Model Choose one 3. Buffer Choose one 4. Reasons Write them" in deciding.text()
    text = deciding.set("decision.model", 0).text()
    assert text.startswith("Not decided yet Model base is chosen") and "✓ Model base 3. Buffer Choose one" in text
    assert "Decided" not in deciding.text("strip") and "no buffer" in deciding.do("next_review").text("notices")
    assert "Keep last year's 40% Use the author's 40%" in deciding.step("buffer").text()
    assert deciding.press("Keep last year").text().startswith("Decided for 2022")
    text = deciding.step("minutes").checked().text()
    assert "Before the chair signs:" in text and "there is no rationale" in text
    assert "rationale" not in deciding.minutes().lower()


def test_a_decision_of_an_earlier_release_stays_made_at_its_models_own_buffer():
    chosen = {"name": "21.0", "slot": 0, "scenario": {"harvest": {"buffer_length_independent": 0.35}}}
    decision = link.view_from_document({"edition": 2, "decision": {"chosen": chosen}}).decision
    assert (decision.is_made, decision.buffer) == (True, 0.35)


def test_the_decided_model_has_one_abc(deciding):
    abc = deciding.decide(0, 0.3).reading("decided_abc")
    assert deciding.reading("abc_length_independent") == abc == round(0.7 * decided_ofl(deciding), 3)
    assert f"ABC {abc:.3f} " in deciding.go("ofl", "rules").text()
    deciding.set("harvest.buffer_length_independent", 0.2)
    assert (deciding.view.decision.buffer, deciding.view.live_entry().name) == (0.2, "21.0")
    assert page_of(deciding.show("22.0")).live.status.rule.buffer_length_independent == 0.4
