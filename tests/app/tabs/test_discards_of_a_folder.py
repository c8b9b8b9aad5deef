"""An author's folder has its catch in crab, and neither pounds nor pot lifts."""

from functools import cache

import pytest

from app.review.findings.overfishing import judged, overfishing
from app.review.findings.season import chosen_season
from app.review.page.page import Page
from app.tabs.discards.comparison import compare_methods
from app.tabs.discards.sections import limit_blocks
from app.ui.blocks import Chart, Form, Summary
from nsrkc_core import fit, preset
from nsrkc_core.dataset.embedded import embedded_dataset
from nsrkc_core.handback.folder import gmacs_folder
from tests.app.tabs.test_discards import LATER_CATCH
from tests.gmacs_folders import inputs_only, zipped
from tests.helpers import read

CATCH = LATER_CATCH + "2024,140379,,,,0.05,4830,7565,10041\n2025,110000,,,,0.05,3000,7565,10041\n"


@cache
def later_folder():
    data = embedded_dataset().with_tables([read(CATCH.encode(), "catch.csv")["catch"]])
    return inputs_only(gmacs_folder(fit(data, preset("gmacs"))).texts)


@pytest.fixture
def folder(client):
    return client.upload("upload", "models.zip", zipped({"base": later_folder()})).go("discards", "unobserved")


def page_of(client):
    return Page(client.services, client.view)


def blocks_of(client):
    return list(limit_blocks(page_of(client)))


def comparison_of(client):
    page = page_of(client)
    return compare_methods(page, chosen_season(page))


def answer(client):
    return blocks_of(client)[0].statements[0]


def test_it_opens_on_an_answer_and_a_figure_and_asks_only_for_what_is_missing(folder):
    summary, chart, form, *_ = blocks_of(folder)
    assert [type(block) for block in (summary, chart, form)] == [Summary, Chart, Form]
    assert summary.statements[0].detail.startswith("With estimated landings, the total catch is")
    assert chart.title == "Discard mortality in 2025, by 8 methods"
    assert "These landings are estimated at the model's weights" in chart.caption
    assert "for the summer's 110,000 crab" in chart.caption
    assert form.fields == ["fishery.fleet_pot_lifts", "fishery.fleet_retained_lb", "fishery.other_catch_lb"]
    assert "Retained lb Estimated: the catch in crab" in folder.text()
    assert not any(word in folder.text() for word in ("Under", "Exceeded"))


def test_the_estimates_reach_neither_the_season_nor_the_overfishing_verdict(folder):
    page, comparison = page_of(folder), comparison_of(folder)
    assert chosen_season(page).missing == ["fleet_pot_lifts", "fleet_retained_lb", "other_catch_lb"]
    assert page.view.seasons == ()
    verdict = overfishing(page, page.live, page.units)
    assert verdict == judged(page.live.fit, page.data, (), page.units, 2025)
    assert blocks_of(folder)[0].statements[1].detail == verdict.detail
    by_the_model = comparison.landed_lb + comparison.model_mortality_lb
    assert verdict.catch.amounts == pytest.approx([by_the_model / 1e6], rel=1e-3)


@pytest.mark.parametrize(
    ("abc_per_catch", "headline"),
    [
        (2, "The 2025 catch appears to be under the ABC"),
        (1.05, "The 2025 catch is too near the ABC to tell"),
        (0.5, "The 2025 catch appears to be over the ABC"),
    ],
)
def test_estimated_landings_give_no_firm_verdict(folder, abc_per_catch, headline):
    abc_lb = round(abc_per_catch * max(comparison_of(folder).catches_lb))
    assert answer(folder.set("fishery.ofl_lb", 2e6).set("fishery.abc_lb", abc_lb)).headline == headline


def test_each_typed_input_replaces_its_estimate(folder):
    folder.set("fishery.ofl_lb", 2e6).set("fishery.abc_lb", 1e6).set("fishery.fleet_retained_lb", 420_000)
    assert list(comparison_of(folder).weighed) == ["other_catch_lb"]
    assert comparison_of(folder.set("fishery.other_catch_lb", 30_000)).landed_lb == 450_000
    assert answer(folder).headline == "The 2025 catch appears to be under the ABC"
    _, chart, form, *_ = blocks_of(folder.set("fishery.fleet_pot_lifts", 5000))
    assert answer(folder).headline == "The 2025 catch was under the ABC"
    assert "estimated" not in chart.caption
    assert "Typed in: Pot lifts, Retained lb, Other catch lb." in chart.caption
    assert len(form.fields) == 3


def test_an_entered_catch_goes_before_the_estimate(folder):
    folder.set("fishery.ofl_lb", 2e6).set("fishery.abc_lb", 1e6).set("past.catch", 1.5)
    assert answer(folder).headline == "The 2025 catch was over the ABC"
    assert answer(folder).detail.startswith("The total catch, as entered, was 1.500 million lb")
    assert not blocks_of(folder)[1].figure["layout"]["shapes"]


def test_a_published_catch_within_its_rounding_of_the_abc_gives_no_verdict(folder):
    """It was printed as 0.23 thousand t, and the ABC as 0.233."""
    assert answer(folder.set("fishery.year", 2024)).headline == "The 2024 catch is too near the ABC to tell"
    assert answer(folder.set("fishery.abc_lb", 530_000)).headline == "The 2024 catch was under the ABC"


def test_a_year_with_nothing_still_opens_on_a_figure(folder):
    summary, chart, form, *_ = blocks_of(folder.set("fishery.year", 2040))
    assert summary.statements[0].headline == "The 2040 catch cannot be judged against an ABC"
    assert (chart.id, len(form.fields)) == ("discards-with-observers", 6)


def test_the_report_shows_the_figure_with_what_it_assumed(folder):
    report = folder.download("report").decode().split("Was the catch limit exceeded?")[-1]
    assert "Discard mortality in 2025, by 8 methods" in report
    assert "These landings are estimated" in report
