import pytest

from app.tabs.data import tickets
from tests.helpers import ROOT, bytes_on_disk

PART_OF_PERIOD = (ROOT / "tests" / "samples" / "tickets_part_of_period.csv").read_bytes()
HEADER = b"ticket,vessel,permit_fishery,stat_area,landing_date,pot_lifts,crab,pounds\n"
TICKET = b"SECRET,SECRET,SECRET,SECRET,SECRET,SECRET,SECRET,SECRET\n"


def uploaded(client, content):
    return client.go("data", "tickets").upload("upload_tickets", "t.csv", content).finish()


def test_the_years_to_be_removed_are_those_of_the_data_now_in_use(client):
    assert "removes the CPUE of 2008-2013" in uploaded(client, PART_OF_PERIOD).text()
    assert "removes the CPUE" not in client.do("use_cpue").text()
    assert "removes the CPUE of 2008-2013" in client.undo().text()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (HEADER + TICKET, "row 2, column crab: this is not a number"),
        (TICKET * 2, "row 1: there is no header row"),
        (b"ticket," + TICKET * 2, "row 1, column vessel: this column is missing"),
    ],
)
def test_refused_tickets_leave_no_cell_on_disk(own_client, config, content, message):
    assert message in uploaded(own_client, content).text("notices")
    assert b"SECRET" not in bytes_on_disk(config.cache_folder, config.data_folder) + own_client.text("notices").encode()


def test_tickets_given_as_data_leave_no_cell_on_disk(own_client, config):
    for content in (HEADER + TICKET, TICKET * 2):
        own_client.upload("upload", "t.csv", content)
    assert b"SECRET" not in bytes_on_disk(config.cache_folder, config.data_folder)


def test_an_unexpected_error_is_logged_without_its_message(client, monkeypatch, caplog):
    monkeypatch.setattr(tickets, "read_tickets", lambda file: float(file.content))
    assert "unexpected error" in uploaded(client, TICKET).text("notices")
    assert "ValueError in fish tickets" in caplog.text
    assert "SECRET" not in caplog.text
    caplog.clear()


def test_followers_see_none_of_the_results(client, shared_server):
    client.presenter = "ef" * 16
    assert "Stepwise selection" in uploaded(client, PART_OF_PERIOD).text()
    frame = shared_server.test_client().get(f"/follow/{client.reply['room']}").text
    assert "see none of the results" in frame and "Stepwise selection" not in frame
