import json

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from app.dashboard.actions import ACTIONS, FIELDS
from app.review.naming.settings import SETTINGS
from app.review.page.page import Page
from app.state.view import View
from nsrkc_core.harvest.rule import HarvestRule
from nsrkc_core.model.options import ModelOptions
from tests.fuzzing import JSON_VALUES

fuzzing = settings(max_examples=250, suppress_health_check=[HealthCheck.function_scoped_fixture])


@fuzzing
@given(
    st.sampled_from(sorted(set(ACTIONS) - {"run", "run_closed_loop"})),
    st.sampled_from([*FIELDS, "options.fixed", "x"]),
    st.dictionaries(
        st.sampled_from(["value", "table", "row", "column", "text", "slot", "files", "tab", "section", "key", "kind"]),
        JSON_VALUES | st.just("cpue"),
    ),
)
def test_no_request_gets_an_unexpected_error(client, kind, path, details):
    details = json.loads(json.dumps(details, allow_nan=True), parse_constant=lambda _: None)
    client.reply = {"link": "", "session": {}}
    assert client.do(kind, path=path, **details).reading("mmb") > 0


def test_every_field_can_be_set_to_what_it_reads(client):
    gmacs = client.set("model", "gmacs").reply["link"]
    for field in FIELDS.values():
        client.reply = {"link": gmacs * (field.group == "gmacs"), "session": {}}
        value = field.read(Page(client.services, client.view))
        assert not client.set(field.id, value).reply["errors"], field.id
        assert field.read(Page(client.services, client.view)) == value, field.id


def test_every_option_and_harvest_setting_has_a_field():
    wanted = {f"options.{name}" for name in ModelOptions.model_fields} | {
        f"harvest.{name}" for name in HarvestRule.model_fields
    }
    wanted.remove("options.form")  # chosen with the model
    wanted.remove("harvest.handling_mortality")  # the option's field sets both
    for option, field in (
        ("mortality_steps_mm", "gmacs.step_1"),
        ("mortality_block", "gmacs.block_first"),
        ("selectivity_shapes", "gmacs.summer_shape"),
        ("shared_selectivity", "gmacs.trawl_1_selectivity"),
        ("shared_catchability", "gmacs.trawl_1_catchability"),
        ("curve_breaks", "gmacs.molting_periods"),
        ("robust_lengths", "gmacs.robust"),
        ("fit_discards", "options.discard_series"),
        ("priors", "prior_kind"),
        ("freed", "is_estimated"),
    ):
        assert field in FIELDS
        wanted.remove(f"options.{option}")
    assert wanted - set(FIELDS) == {"options.fixed", "options.start"}
    assert wanted - {f"{setting.group}.{setting.name}" for setting in SETTINGS} == {"options.fixed", "options.start"}


@pytest.mark.parametrize(
    ("kind", "details"), [("unheard_of", {}), ("unpin", {"slot": "first"}), ("set", {"path": "x"})]
)
def test_an_action_that_is_not_understood_changes_nothing(client, kind, details):
    assert "not understood" in client.do(kind, **details).text("notices")
    assert client.view == View()
