import re

from nsrkc_core import preset


def test_switching_model_keeps_the_viewers_own_settings(client):
    client.set("options.natural_mortality", 0.2).set("model", "19.0").set("model", "22.0")
    assert client.view.live.options == preset("22.0", natural_mortality=0.2)
    assert client.do("reset").view.live.options == preset("22.0")


def test_a_fixed_parameter_that_the_new_model_lacks_is_let_go(client):
    client.set("parameter_value", 3).set("model", "22.1")
    assert client.view.live.options.fixed == ()
    assert "large crab mortality multiplier" in client.text("notices")


def test_the_strip_gives_no_likelihood_change_across_different_data(client):
    assert re.search(r"log L [\d.]+ −\d", client.set("options.natural_mortality", 0.2).text("strip"))
    assert re.search(r"log L [\d.]+ · ", client.set("options.weight_tsa", 2).text("strip"))


def test_reset_keeps_the_last_year(client):
    client.set("options.last_year", 2019).set("options.natural_mortality", 0.2)
    assert client.do("reset").view.live.options == preset(last_year=2019)
