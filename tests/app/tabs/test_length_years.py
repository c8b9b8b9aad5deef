"""The length samples are shown a few at a time, and none is out of reach."""

from app.review.page.page import Page
from app.tabs.fits.figures import by_year
from app.tabs.fits.length_years import LENGTH_YEARS


def panels(figure):
    return figure["data"][-1]["text"]


def test_the_latest_come_first_and_the_periods_hold_every_sample_once(client):
    latest = panels(client.go("fits", "years").figures()[0])
    page = Page(client.services, client.view)
    every = panels(by_year("trawl", [page.live]).figure)  # as in the report
    assert len(every) == len(page.live.lengths("trawl").rows) > 6
    assert latest == every[-len(latest) :]
    *periods, everything = (
        panels(client.set("display.length_years", choice).figures()[0])
        for choice in LENGTH_YEARS.control_on(page).choices
    )
    assert all(len(period) <= 6 for period in periods)
    assert [title for period in reversed(periods) for title in period] == everything == every


def test_a_year_chosen_for_one_source_gives_the_nearest_of_another(client):
    client.go("fits", "years").set("display.length_years", 2019).set("display.composition", "winter_pot")
    page = Page(client.services, client.view)
    assert panels(client.figures()[0]) == [str(year) for year in page.live.lengths("winter_pot").years[-6:]]
    assert LENGTH_YEARS.read(page) == "latest"
    client.set("display.composition", "winter_retained")
    assert not LENGTH_YEARS.is_shown(Page(client.services, client.view))
    assert len(panels(client.figures()[0])) == 4
