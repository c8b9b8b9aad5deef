"""A change that moves nothing says so, and why."""

import pytest

NEITHER = "That change moved neither the OFL nor the likelihood."
NBS_Q = ("display.parameter", "nbs_trawl_catchability")


@pytest.mark.parametrize(
    ("model", "steps", "notice"),
    [
        ("21.0", [("options.winter_cpue_cv", 0.5)], f"{NEITHER} This model does not fit the winter pot CPUE."),
        ("21.0", [("options.discard_older_correction", True)], f"{NEITHER} Only the LNR2 and Sub2 methods"),
        ("21.0", [("options.catchability_above_one", True)], f"{NEITHER} No estimate of a trawl catchability"),
        ("21.0", [("options.last_year", 2021)], f"{NEITHER} The data end in 2021 either way."),
        ("21.0", [("options.discard_series", "Ratio")], f"{NEITHER} The two series of discards agree"),
        ("21.0", [("options.pot_sample_share", 0.2)], f"{NEITHER} Every sample is at the cap on its size."),
        ("21.0", [("options.pot_sample_share", 0.2), ("options.pot_sample_share", 0.2)], ""),
        ("21.0", [("options.trawl_sample_cap", 9000), ("options.trawl_sample_cap", 9999)], f"{NEITHER} No sample is"),
        ("21.0", [("harvest.beta", 0.3)], "That change did not move the OFL. α and β apply only while MMB is below"),
        ("21.0", [NBS_Q, ("is_estimated", False)], f"{NEITHER} NBS trawl catchability has the value that it had."),
        ("21.0", [("survey.trawl_3", False), NBS_Q, ("parameter_value", 0.5)], f"{NEITHER} No data that are fitted"),
        ("21.0", [("options.weight_wlp", 0), ("survey.winter_pot", False)], f"{NEITHER} The model gives those data"),
        ("21.0", [("survey.winter_pot", False), ("options.weight_wlp", 2)], f"{NEITHER} This model does not fit the"),
        (
            "gmacs",
            [NBS_Q, ("parameter_value", 0.7), ("prior_kind", "normal")],
            "That change moved the likelihood, but not the OFL. NBS trawl catchability is fixed, so a prior cannot",
        ),
        (
            "gmacs",
            [("survey.trawl_3", False), ("gmacs.trawl_3_catchability_periods", "2019")],
            f"{NEITHER} No data that are fitted inform NBS trawl catchability to 2018",
        ),
        ("gmacs", [("gmacs.trawl_1_selectivity_periods", "2015")], f"{NEITHER} Every new estimate is on a bound"),
        ("21.0", [("options.weight_tsa", 2)], ""),
        ("21.0", [("harvest.gamma", 0.9)], ""),
        ("21.0", [("harvest.buffer_length_independent", 0.3)], ""),
        ("21.0", [("mode", "hold"), ("options.weight_tsa", 2)], ""),
    ],
)
def test_the_last_change_gets_this_notice(client, model, steps, notice):
    client.set("model", model)
    for path, value in steps:
        assert not client.set(path, value).reply["errors"]
    assert client.text("notices").startswith(notice) if notice else not client.text("notices")
