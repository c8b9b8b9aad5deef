"""Six folders: which to trust, a run that is not refitted, and new data for them all."""

import re

import pytest

from app.review.page.page import Page
from app.tabs import TABS
from app.tabs.compare.favoured import scores_of
from nsrkc_core import assess, fit, preset, write_gmacs
from nsrkc_core.harvest.comparison import ofl_factors
from tests.gmacs_folders import own_texts, zipped
from tests.made_runs import bring, bring_real, made_texts

SIX = ("base", "m_023", "no_shell", "summer_block", "stale", "m_spline")
CATCH = (
    b"year,summer_retained,summer_midpoint,winter_commercial_retained,subsistence_retained\n2025,120000,0.45,4000,900"
)


@pytest.fixture
def six(client):
    return bring(client, *SIX)


def drawn(client, figure, name):
    return [value for value in client.plotted(figure, name) if value is not None]


def lengths_of_2025(client):
    table = Page(client.services, client.view).data["length_compositions"]
    row = next(row for row in reversed(table.rows) if row[0] == "summer_retained")
    return f"{','.join(table.spec.names)}\nsummer_retained,2025,{','.join(map(str, row[2:]))}".encode()


def test_each_model_has_one_row_whose_numbers_come_before_its_checks(six):
    assert re.search(r"m_023 M 0.23 0.742 0.557 4a 1.09 yes −11.9 … … .* agrees", six.text())
    assert six.text().startswith("Rho and forecast skill are still being checked m_023 has the lowest AIC.")
    text = six.checked().text()
    for row in (
        "base the baseline 0.671 0.504 4a 1.27 yes 0.0 0.30 0.70 2 of 8 none credible agrees",
        "m_spline M: a spline over the years 0.742 0.557 4a 1.09 n/c output only",
        "no_shell shell conditions pooled 0.756 0.567 4a 1.42 yes n/c 0.40 0.82 3 of 8 none credible agrees",
        "changes in 2008 0.461 0.346 4a 1.17 no: retention −126.3 0.18 0.74 3 of 8 none agrees",
        "Left out as implausible: summer_block (the lowest AIC of all).",
        "higher, because of a higher F (+25%), partly offset by lower MMB (−10%) and a smaller share of the MMB that "
        "the pots can take (−2%).",
    ):
        assert row in text
    assert re.search(r"stale CPUE catchability the same in all years [\d. ]+ 4[ab] [\d.]+ yes .*? stale output", text)
    assert sorted(entry.name for entry in six.view.entries) == sorted(SIX)


@pytest.mark.outside_numbers
def test_the_rows_of_the_real_runs(client):
    six = bring_real(client, "base", "m_023", "no_shell", "summer_block", "july_2025", "m_spline")
    assert re.search(r"m_023 M 0.23 0.614 0.461 4b 0.93 yes −7.3 … … .* agrees", six.text())
    text = six.checked().text()
    for row in (
        "base the baseline 0.577 0.432 4a 1.08 yes 0.0 0.26 0.79 2 of 8 none credible agrees",
        "m_spline M: a spline over the years 0.513 0.385 4b 0.97 n/c output only",
        "no_shell shell conditions pooled 0.628 0.471 4a 1.19 yes n/c 0.36 0.76 3 of 8 none credible agrees",
        "changes in 2008 0.462 0.347 4a 1.13 no: retention −109.1 0.16 0.89 2 of 8 none credible agrees",
        "Left out as implausible: summer_block (the lowest AIC of all).",
        "higher, because of a higher F (+25%), partly offset by lower MMB (−9%) and Tier 4b (−7%).",
    ):
        assert row in text
    assert re.search(
        r"july_2025 CPUE catchability the same in all years [\d. ]+ 4[ab] [\d.]+ yes .*? stale output", text
    )


@pytest.mark.parametrize(
    ("upload", "logistic", "higher_m"),
    [
        (bring, {"rho": "0.42", "error": "1.06"}, {"rho": "0.19", "error": "0.55"}),
        pytest.param(
            bring_real,
            {"rho": "0.38", "error": "1.00"},
            {"rho": "0.16", "error": "0.74"},
            marks=pytest.mark.outside_numbers,
        ),
    ],
)
def test_the_headline_says_that_the_best_fit_has_a_pattern_and_no_skill(client, upload, logistic, higher_m):
    upload(client, "base", "m_023").show("base")
    client.set("gmacs.summer_shape", "logistic").do("pin", text="logistic")
    text = client.go("compare", "table").checked().text()
    assert text.startswith(
        "Fit, rho and forecast skill favour different models logistic has the lowest AIC, but it has a retrospective "
        f"pattern (rho {logistic['rho']}) and it forecasts CPUE little or no better than last year's value "
        f"(relative error {logistic['error']}). "
        f"m_023 has the smallest rho ({higher_m['rho']}) and the best forecasts of CPUE "
        f"(relative error {higher_m['error']})."
    )
    assert "not run with this change" in text


def test_skill_compares_where_aic_does_not_unless_the_cpue_is_another(client):
    folders = {"a": own_texts(), "pooled": own_texts(pool_shells=True), "short": own_texts(last_year=2019)}
    text = client.upload("upload", "three.zip", zipped(folders)).checked().text()
    assert text.startswith("Rho and forecast skill ")
    assert "AIC cannot be compared for pooled, short." in text
    page = Page(client.services, client.view)
    scores = {result.name: scores_of(page, result) for result in page.compared}
    assert scores["pooled"].comparable_mase == scores["pooled"].mase > 0
    assert scores["short"].comparable_mase is None
    assert f"{scores['short'].mase:.2f} n/c" in text


def test_the_causes_of_a_difference_multiply_to_it(base):
    one, other = assess(base), assess(fit(None, preset(natural_mortality=0.35)))
    for rule in one.ofl:
        found = ofl_factors(one, other, rule)
        assert found.fishing > 1 and found.biomass == other.mmb / one.mmb
        assert found.fishing * found.biomass * found.tier * found.rest == pytest.approx(other.ofl[rule] / one.ofl[rule])
        assert ofl_factors(one, one, rule) == pytest.approx([1] * len(found))


@pytest.mark.parametrize("name", ["summer_block", "m_spline"])
def test_no_section_has_a_banner_or_an_old_name(six, name):
    six.show(name)
    for tab in TABS:
        for section in tab.sections:
            shown = six.go(tab.key, section.key).text() + six.text("strip") + str(six.figures())
            assert not re.search(r"Current|edited", shown) and not six.text("standing"), section.key


def assert_drawn_as_its_refit(client):
    """`client` shows base's output, as "GMACS 2024"."""
    for section in ("indices", "years", "gear", "biology"):
        printed, refitted = (drawn(client.go("fits", section), 0, name) for name in ("GMACS 2024", "base"))
        assert printed == pytest.approx(refitted, rel=0.01, abs=0.004), section
    printed = client.go("residuals", "lengths").plotted(0, "More than predicted", "customdata")
    assert max(printed) == pytest.approx(
        max(client.show("base").plotted(0, "More than predicted", "customdata")), abs=0.05
    )


def test_a_run_that_is_not_refitted_has_its_own_fits_residuals_and_curves(six):
    six.upload("pin_run", "Gmacsall.out", made_texts("base")["Gmacsall.out"].encode()).show("GMACS 2024")
    assert (six.reading("ofl_length_independent"), six.reading("abc_length_independent")) == (0.671, 0.504)
    assert_drawn_as_its_refit(six)
    assert "known here from GMACS's output alone" in six.show("m_spline").go("ofl", "risk").text()


def test_gears_and_periods_have_panels_and_a_pooled_model_is_drawn_over_pooled_bars(six):
    titles = six.go("fits", "gear").figures()[0]["data"][-1]["text"]
    assert titles == ["Summer, 1976-2007", "Summer, from 2008", "Winter", "Trawl surveys"]
    assert "no_shell" not in [trace["name"] for trace in six.go("fits", "years").figures()[0]["data"]]
    pooled, apart = (drawn(six.set("display.pool_shells", True), 1, name) for name in ("no_shell", "base"))
    assert pooled == pytest.approx(apart, abs=0.03)


def test_the_bridge_books_pooling_to_the_shell_conditions(six):
    text = six.show("no_shell").go("compare", "differences").finish().text()
    assert re.search(r"Baseline [\d. ]+ 4a Shell conditions: pooled [\d. ]+ 0.756 1.191 4a GMACS conf", text)


def test_a_new_season_goes_to_every_model_and_keeps_the_evidence(six):
    six.upload("upload", "catch.csv", CATCH)
    assert "m_spline is GMACS's output only, so it cannot take new data" in six.text("notices")
    assert {own.status.year for own in Page(six.services, six.view).compared} == {2025}
    six.press("Add and update").upload("upload", "lengths.csv", lengths_of_2025(six))
    assert "no_shell takes the lengths with their shell conditions pooled" in six.text("notices")
    results = {own.name: own for own in Page(six.press("Add and update").services, six.view).compared}
    assert {name: own.status.year for name, own in results.items()} == dict.fromkeys(SIX[:5], 2026)
    new = {name: results[name].lengths("summer_retained").observed[-1] for name in ("base", "no_shell")}
    assert new["no_shell"][:8] == pytest.approx(new["base"][:8] + new["base"][8:], abs=1e-6)
    assert six.go("compare", "table").text().count("not run with new data") == 4
    assert six.do("restore_data").text().count(" agrees ") == 4


def test_a_model_left_behind_is_not_decided_on_in_green(six):
    six.set("display.data_for_all", False).upload("upload", "catch.csv", CATCH).do("pin", text="newer")
    six.decide(0).go("decision", "decision")
    assert "This is an OFL for 2025, but other models have the data for 2026's" in six.text()
    assert 'class="decided concern"' in six.regions["strip"]
    assert "Its data end in 2024" in six.do("copy_minutes").reply["clipboard"]["text/plain"]


def test_the_minutes_table_has_the_catch_of_their_paragraph(six):
    six.set("decision.model", 0).set("decision.buffer", 0.3).go("decision", "decision").set("past.ofl", 0.733)
    assert (six.reading("decided_ofl"), six.reading("decided_abc")) == (0.671, 0.470)
    minutes = six.do("copy_minutes").reply["clipboard"]["text/plain"]
    catch = re.search(r"the total catch was ([\d.]+) million lb, against an OFL of 0.733", minutes)[1]
    assert re.search(rf"\n2024\tThe Team's record.*\t{catch}\t0.733", minutes)
    assert "for 400,000 lb, type 0.400" in six.set("past.ofl", 733000).reply["errors"]["past.ofl"]


def test_starting_values_are_not_told_as_changes_to_the_model(client, tmp_path):
    for name, mortality in (("base", 0.18), ("higher", 0.23)):
        write_gmacs(fit(None, preset("gmacs", natural_mortality=mortality)), tmp_path / name)
    folders = {own.name: {file.name: file.read_text("utf-8") for file in own.iterdir()} for own in tmp_path.iterdir()}
    text = client.upload("upload", "two.zip", zipped(folders)).text()
    assert re.search(r"higher M 0.23 [\d. ]+ 4[ab] [\d.]+ yes [^A-Z]* no run", text)


def test_the_headline_quotes_the_rho_that_makes_the_pattern(client):
    folders = {"base": own_texts(), "stepped": own_texts(mortality_steps_mm=(114,))}
    text = client.upload("upload", "models.zip", zipped(folders)).go("compare", "table").checked().text()
    found = re.search(r"stepped has the smallest rho \(([\d.]+)\).*?\(rho ([\d.]+) over the latest 5 peels\)", text)
    assert float(found[1]) < 0.2 < float(found[2])
