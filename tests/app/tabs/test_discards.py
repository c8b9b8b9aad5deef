def test_a_typed_over_season_is_marked_wherever_it_gives_a_verdict(client):
    assert "what-if" in client.set("fishery.abc_lb", 350_000).go("discards", "overage").text()
    assert "Under" not in client.set("display.discard_method", "Average Sub").text()
    assert "what-if" not in client.do("reset").text()
