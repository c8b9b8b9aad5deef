import re

from nsrkc_core import preset


def test_a_preset_joins_the_list_once_and_as_it_comes(client):
    client.set("options.natural_mortality", 0.2).set("model", "19.0").set("model", "22.0").set("model", "19.0")
    assert [entry.name for entry in client.view.entries] == ["21.0", "22.0", "22.1", "22.2", "19.0"]
    assert client.view.live.options == preset("19.0")


def test_a_change_makes_a_variation_that_has_its_parents_name_until_it_is_kept(client):
    client.show("22.0").set("options.natural_mortality", 0.2).go("fits", "indices")
    assert "21.0 22.0 22.0, M 0.2 22.1" in client.text("models")
    assert "Model 22.0, M 0.2" in client.text("strip") and client.plotted(0, "22.0, M 0.2")
    assert "22.0, M 0.2" not in client.show("22.1").text("models")
    assert "the model in view (a variation → 22.1)" in client.undo().text("notices")
    assert "21.0 22.0 higher 22.1" in client.do("pin", text="higher").text("models")
    assert "Model higher, data to 2020" in client.set("options.last_year", 2020).text("strip")


def test_a_model_keeps_its_marks_and_the_decision_under_a_new_name(client):
    client.show("22.1").set("accepted", True).show("22.0").set("preferred", True).decide(1)
    assert "chosen decided, author's choice 22.1 last accepted" in client.do("rename", text="chosen").text("models")
    assert (client.view.baseline, client.view.decision.chosen.name) == (2, "chosen")
    assert (client.do("unpin").view.preferred, client.view.live.model) == (None, "22.1")


def test_a_fixed_parameter_that_the_new_model_lacks_is_let_go(client):
    client.set("parameter_value", 3).set("options.mortality_form", "constant")
    assert client.view.live.options.fixed == ()
    assert "large-crab mortality multiplier" in client.text("notices")


def test_the_strip_gives_no_likelihood_change_across_different_data(client):
    assert re.search(r"log L [\d.]+ −\d", client.set("options.natural_mortality", 0.2).text("strip"))
    assert re.search(r"log L [\d.]+ · ", client.set("options.weight_tsa", 2).text("strip"))


def test_reset_goes_back_to_the_parent(client):
    client.set("options.last_year", 2019).do("pin", text="short").set("options.natural_mortality", 0.2)
    assert client.do("reset").view.live.options == preset(last_year=2019)
