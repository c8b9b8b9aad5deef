import pytest

from nsrkc_core import InputError, assess, fit, influence, lower_minima, preset
from nsrkc_core.diagnostics import influence as module
from nsrkc_core.diagnostics import starts
from nsrkc_core.diagnostics.influence import influence_at_lowest

OBSERVER_LENGTHS = "Observer length composition (OBS)"


@pytest.fixture
def only(monkeypatch):
    """Limits an influence to the cases named, as all of them take too long."""
    cases = module._cases

    def limit(*labels):
        monkeypatch.setattr(module, "_cases", lambda *given: [case for case in cases(*given) if case.label in labels])

    return limit


def changes(omissions):
    return {row.left_out: round(row.ofl_change["length_independent"], 3) for row in omissions}


def test_a_surveys_rows_are_its_abundance_and_any_lengths(data):
    assert data.survey_rows("2019 ADFG") == [("trawl", "2019 ADFG"), ("length_compositions", "trawl_ADFG 2019")]
    lengths = data.frame("length_compositions")
    bare = data.with_frame("length_compositions", lengths[lengths.year != 2019])
    assert bare.survey_rows("2019 ADFG") == [("trawl", "2019 ADFG")]
    with pytest.raises(InputError, match="no row '2019'"):
        data.survey_rows("2019")


def test_every_index_point_and_series_is_a_case(base):
    whole, alone = ({case.label: case for case in module._cases(base, choice)} for choice in (True, False))
    assert sum(case.kind == "point" for case in whole.values()) == 21 + 42
    surveys = base.model.data["trawl"].column("survey").count("NMFS")
    assert [table for table, _ in alone["All NMFS trawl abundance"].rows] == ["trawl"] * surveys
    assert [table for table, _ in whole["All NMFS trawl surveys"].rows] == ["trawl", "length_compositions"] * surveys


def test_a_survey_goes_with_its_lengths_unless_the_index_alone_is_asked_for(data, base, only):
    only("2019 ADFG trawl")
    assert changes(influence(base)) == {"2019 ADFG trawl": -0.069}
    alone = influence(base, whole_surveys=False)
    assert changes(alone) == {"2019 ADFG trawl": -0.025}
    assert alone[0].run.ofl == assess(fit(data.leaving_out([("trawl", "2019 ADFG")]))).ofl


def test_observer_lengths_rank_first_at_the_lowest_minimum(base, only, monkeypatch):
    monkeypatch.setattr(starts, "STARTS", starts.STARTS[:1])
    only(OBSERVER_LENGTHS, "Trawl abundance (TSA)", "2020 ADFG trawl")
    found = influence(base, search=True)
    assert found[0].left_out != OBSERVER_LENGTHS
    assert changes(found)[OBSERVER_LENGTHS] == pytest.approx(-0.09, abs=0.005)
    first = influence_at_lowest(found)[0]
    assert changes([first]) == {OBSERVER_LENGTHS: -0.341}
    assert "retention" in first.run.differs


def test_changes_at_the_lowest_minimum_are_from_the_fits_own_lowest(data, only, monkeypatch):
    monkeypatch.setattr(starts, "STARTS", starts.STARTS[:1])
    only("2000 CPUE")
    local = fit(data, preset(last_year=2011))
    (row,) = influence_at_lowest(influence(local, search=True))
    lowest = lower_minima(local)[0]
    assert row.ofl_change == {name: row.run.ofl[name] - ofl for name, ofl in lowest.ofl.items()}
