"""Three meetings in a row, on folders that the product writes: each year's minutes, bridge, history and requests."""

import re

import pytest

from app.review.findings.bridge import bridge
from app.review.findings.tasks import bridge_start
from app.review.page.page import Page
from app.state.link import encode
from nsrkc_core import add_data, assess, fit, preset
from tests.gmacs_folders import data_of, own_texts, with_output, zipped

INDEPENDENT, DEPENDENT = "length_independent", "length_dependent"
DOME = {"selectivity_shapes": (("summer", "dome"),)}
CATCH = "year,summer_retained,summer_midpoint,winter_commercial_retained,subsistence_retained\n{},{},0.45,4000,900"
SEASONS = {2022: CATCH.format(2022, 70_000), 2023: CATCH.format(2023, 90_000)}
NOT_FOR_THE_SSC = r"\.csv|\.zip|\b[Ee]nter|log[ _]|Erratum|SDNR|TLP|removed|computed here|−log L|[Cc]lick"


def page_of(client):
    return Page(client.services, client.view)


def send(client, **folders):
    return client.upload("upload", "models.zip", zipped(folders))


def add_season(client, year):
    client.upload("upload", f"season_{year}.csv", SEASONS[year].encode())
    return client.press("Add and update") if "loaded yet" in client.text("notices") else client


def slot_of(client, name):
    return next(entry.slot for entry in client.view.entries if entry.name == name)


def ask_for(client, parent, **options):
    view = client.show(parent).view
    variation = view.live.replace(options=view.live.options.replace(**options))
    client.do("open", link=encode(view.replace(live=variation))).set("decision.ask_for", "current")


def minutes_of(client):
    minutes = client.do("offer_concerns").minutes()
    assert not re.search(NOT_FOR_THE_SSC, minutes)
    return minutes


def by(factor):
    return f"{'raised' if factor > 1 else 'lowered'} it by {abs(factor - 1):.0%}"


@pytest.fixture
def ofl(tmp_path):
    """By the core alone, for a folder with the seasons up to a year."""

    def of(texts, last_year, rule=INDEPENDENT):
        data = data_of(texts)
        for year in range(2022, last_year + 1):
            (path := tmp_path / f"{year}.csv").write_text(SEASONS[year], encoding="utf-8")
            data = add_data(data, path)
        return assess(fit(data, preset("gmacs"))).ofl[rule]

    return of


def test_three_meetings_in_a_row(client, ofl):
    base, higher = own_texts(), own_texts(natural_mortality=0.23)
    domed, stepped = (
        own_texts(natural_mortality=0.23, **DOME),
        own_texts(natural_mortality=0.23, mortality_steps_mm=(114,)),
    )

    # The first meeting takes a higher M, and asks for two runs and an explanation.
    send(client, base=with_output(base), higher=with_output(higher)).show("base").set("accepted", True)
    ask_for(client, "higher", mortality_steps_mm=[114])
    ask_for(client, "higher", **DOME)
    client.set("decision.requests", "Explain the low survey").do("enter_requests", by="SSC")
    first = ofl(higher, 2021)
    minutes = minutes_of(client.decide(slot_of(client, "higher"), 0.3))
    assert "in 2022, the Team recommends Model higher, fitted to the data through 2021." in minutes
    assert "last accepted model, base, in one respect: natural mortality M (0.23, where it was 0.18)." in minutes
    assert f"the total-catch OFL is {first:.3f} million lb" in minutes
    assert (
        f"On the same data, the change of model {by(first / ofl(base, 2021)).replace(' it ', ' the OFL ')}." in minutes
    )
    assert f"lowered the buffer from 40% to 30%, for an ABC of {0.7 * first:.3f} million lb" in minutes
    assert "Overfishing did not occur in 2021" in minutes
    assert "Run Model higher with this change: summer selectivity dome-shaped." in minutes
    assert "Requests answered" not in minutes
    assert "no GMACS run of this model" not in minutes and "over that year's ABC" not in minutes

    # The second gets one run back whole and one without output, adds a season, and changes the model and the rule.
    send(client.do("next_review"), domed=with_output(domed), stepped=stepped)
    add_season(client.show("higher, 2022"), 2022)
    assert [entry.name for entry in client.view.entries] == ["higher updated", "domed", "stepped"]
    assert "is a proposal" in client.step("last_year").text()
    client.press("The Council adopted it").set("decision.rule", DEPENDENT).set(
        "decision.model", slot_of(client, "domed")
    )
    minutes = minutes_of(client.step("buffer").press("Keep last year"))
    updated, changed, second = ofl(higher, 2022), ofl(domed, 2022), ofl(domed, 2022, DEPENDENT)
    assert "in 2023, the Team recommends Model domed, fitted to the data through 2022." in minutes
    assert "in one respect: summer selectivity (dome-shaped, where it was " in minutes
    assert (
        f"That OFL is {second / first - 1:.0%} above last year's: new data {by(updated / first)}, the change of model "
        f"then {by(changed / updated)} and the change of rule then {by(second / changed)}. The Team kept the 30%"
    ) in minutes
    catch = re.search(r"Overfishing did not occur in 2022: the total catch is estimated at (.+?) million", minutes)[1]
    assert re.search(rf"\n2022\tAdopted\t.*\t{catch}\t{first:.3f}\t", minutes)
    still_open, answered = minutes.split("Requests still open")[1].split("Requests answered")
    assert "M steps at 114 mm. The model came back, but without a run" in still_open and "Explain the low" in still_open
    assert "dome-shaped" in answered and "dome-shaped" not in still_open
    assert "it has no GMACS run of this model on these data" in minutes
    page = page_of(client.show("domed"))
    start, *steps = bridge(bridge_start(page), page.live)
    assert (bridge_start(page).name, start.run.ofl[INDEPENDENT]) == ("higher, 2022", pytest.approx(first, rel=1e-5))
    assert [step.label.partition(":")[0] for step in steps] == ["Data", "Summer selectivity"]
    assert [step.run.ofl[INDEPENDENT] for step in steps] == pytest.approx([updated, changed], rel=1e-4)

    # The third adds a season, and keeps the model.
    add_season(client.do("next_review"), 2023).step("last_year").press("The Council adopted it")
    minutes = minutes_of(client.decide(slot_of(client, "domed updated"), 0.35))
    third = ofl(domed, 2023, DEPENDENT)
    assert (
        "recommends Model domed, fitted to the data through 2023. It is the last accepted model, unchanged." in minutes
    )
    assert f"last year's: new data {by(third / second)}. The Team raised the buffer from 30% to 35%" in minutes
    assert re.search(rf"\n2022\tAdopted\t.*\t{catch}\t{first:.3f}\t", minutes)
    assert "M steps at 114 mm" in minutes and "dome-shaped" not in minutes and "Requests answered" not in minutes
    history = page_of(client.do("next_review")).history
    assert [(past.year, past.advice.model, past.change) for past in history] == [
        (2022, "higher", "M 0.23"),
        (2023, "domed", "summer selectivity dome-shaped"),
        (2024, "domed", ""),
    ]
    assert [past.ofl for past in history] == pytest.approx([first, second, third], rel=1e-4)
    assert [entry.name for entry in client.view.entries] == ["domed, 2024"]


def test_a_catch_over_the_abc_is_in_the_minutes(client):
    client.decide(client.view.selected, 0.3).step("last_year")
    client.set("past.ofl", 0.6).set("past.abc", 0.4).set("past.catch", 0.39)
    assert "over that year's ABC" not in client.text() + client.minutes()
    sentence = "The catch was over that year's ABC of 0.400 million lb."
    assert sentence in client.set("past.catch", 0.41).text()
    assert f"was 0.410 million lb, against an OFL of 0.600. {sentence}" in client.minutes()


def test_a_formula_is_no_change_unless_last_years_is_known(client):
    send(client, base=with_output(own_texts())).show("base").set("accepted", True)
    minutes = client.decide(slot_of(client, "base"), 0.3).step("model").set("decision.formula", "council").minutes()
    assert "the Council's formula, the total-catch OFL" in minutes and "the change of" not in minutes


def test_a_kept_variation_of_the_decided_model_has_its_formula_and_buffer(client):
    send(client, base=with_output(own_texts()), other=with_output(own_texts(natural_mortality=0.2)))
    ask_for(client, "base", **DOME)
    client.decide(slot_of(client, "base"), 0.3).step("model").set("decision.formula", "council")
    page = page_of(client)
    statuses = {entry.name: page.result_of(entry).status for entry in client.view.entries}
    rules = {name: (status.ofl_formula, status.rule.buffer(INDEPENDENT)) for name, status in statuses.items()}
    assert rules["base"] == rules["base, summer dome"] == ("council", 0.3)
    assert rules["other"][0] == "gmacs" and rules["other"][1] != 0.3
