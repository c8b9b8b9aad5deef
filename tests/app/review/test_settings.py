from app.services import services


def test_harvest_settings_never_refit(client, monkeypatch):
    monkeypatch.setattr(services, "estimate", None)
    for name, value in {
        "gamma": 0.5,
        "alpha": 0.2,
        "winter_share": 0.3,
        "maturity_mm": 104,
        "bmsy_first_year": 1990,
    }.items():
        client.set(f"harvest.{name}", value)
    assert client.set("harvest.buffer_length_independent", 0).reading("abc_length_independent") == client.reading(
        "ofl_length_independent"
    )
    assert "F OFL (per year) 0.090" in client.go("ofl", "rules").text()


def test_an_empty_catch_and_an_unfinished_edit_are_announced_on_every_tab(client):
    standing = client.do("add_row", table="catch").do("add_row", table="trawl").go("ofl", "rules").text("standing")
    assert "catch for 2022, so the model takes it as 0" in client.text("strip")
    assert "An unfinished edit is not in this fit" in standing
