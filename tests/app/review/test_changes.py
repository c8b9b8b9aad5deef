"""One record of what changed, and all that is worded from it. The folders are the product's own."""

import re

import pytest

from app.review.findings.bridge import bridge
from app.review.naming.differences import Definition, model_changes
from app.review.naming.names import describe, variation_name
from app.review.page.page import Page
from app.state.view import Scenario
from nsrkc_core.changes.configuration import configuration_changes
from nsrkc_core.changes.record import Aspect, Subject, main_changes
from nsrkc_core.dataset.gmacs.default import configuration_of
from nsrkc_core.dataset.gmacs.parts import Sampling
from tests.gmacs_folders import own_texts, zipped

DOME = {"selectivity_shapes": (("summer", "dome"),)}


def changes_by_hand(data, **options):
    base = Scenario.of("gmacs", data)
    varied = base.replace(options=base.options.replace(**options))
    return model_changes(Definition(base, data), Definition(varied, data))


def test_a_change_is_a_subject_an_aspect_and_two_values(data):
    (change,) = main_changes(changes_by_hand(data, curve_breaks={"molting": [2008]}))
    assert (change.subject, change.aspect) == (Subject("configuration", "molting"), Aspect.PERIODS)
    assert (change.before.value, change.after.value) == ((), (2008,))
    assert str(change) == "Molting over the years: the same in all years → changes in 2008"


def test_a_shape_speaks_for_its_scale_and_its_parameters(data):
    changes = changes_by_hand(data, **DOME)
    assert Aspect.SCALE in [change.aspect for change in changes]
    assert [change.aspect for change in main_changes(changes)] == [Aspect.SHAPE]


@pytest.mark.parametrize(
    ("options", "name"),
    [
        ({"natural_mortality": 0.23, **DOME}, "base, summer dome, M 0.23"),
        ({"freed": ["adfg_trawl_catchability"]}, "base, ADF&G trawl q estimated"),
        ({"freed": ["base_natural_mortality"]}, "base, M estimated"),
        (
            {"mortality_steps_mm": [114, 134], "curve_breaks": {"molting": [2008]}, "last_year": 2020, **DOME},
            "base, M steps at 114 and 134 mm, summer dome and 2 more",
        ),
    ],
)
def test_a_name_has_the_changes_that_matter_most(data, options, name):
    assert variation_name("base", changes_by_hand(data, **options)) == name


def test_a_buffer_is_no_change_to_a_model_and_no_step_of_a_bridge(client):
    page = Page(client.services, client.set("harvest.buffer_length_independent", 0.3).view)
    assert (page.live.name, describe(page.view.live)) == ("21.0, buffer 30%", "21.0")
    page = Page(client.services, client.set("options.natural_mortality", 0.2).view)
    assert page.live.name == "21.0, M 0.2"
    assert [step.label for step in bridge(page.baseline, page.live)] == ["", "Natural mortality M: 0.18 → 0.2"]


def test_the_scorecard_names_a_dome_beside_any_baseline_and_the_list_says_what_each_is(client):
    folders = {"base": own_texts(), "higher": own_texts(natural_mortality=0.23), "domed": own_texts(**DOME)}
    client.upload("upload", "three.zip", zipped(folders)).show("higher")
    text = client.set("baseline", client.view.selected).text()
    assert re.search(r"domed summer selectivity dome-shaped, M 0.18 [\d. ]+ 4[ab] ", text)
    assert "base Model base, on the data of its folder" in text


def test_undo_says_each_change_once(client):
    client.set("model", "gmacs").set("gmacs.block_first", 2017)
    said = "M over the years (the same in all years → multiplied by a factor in 2017)."
    assert f"Took back the change to {said}" in client.undo().text("notices")


def test_only_the_source_that_is_reweighted_is_named(data):
    usual = configuration_of(data)

    def robust(count):
        samplings = [Sampling(source=source, all_season=True) for source in ("summer_retained", "observer_total")]
        return usual.replace(samplings=[one.replace(robust=place < count) for place, one in enumerate(samplings)])

    (change,) = configuration_changes(robust(1), robust(2))
    assert str(change) == "Weight of the lengths of observed total catch: usual → robust multinomial"
    (change,) = configuration_changes(robust(2), robust(0))
    assert change.after.phrase == "usual weight of all lengths"
