"""What the assessment documents show beyond the fit: their estimates, tables by year, clutches and sample sizes."""

import numpy as np
import pytest

from app.review.page.page import Page
from app.tabs.data.clutches import clutch_fullness
from app.tabs.overview import by_year, tables
from app.tabs.residuals.sample_sizes import sample_size_charts
from nsrkc_core import fit, intervals, preset
from nsrkc_core.diagnostics.residuals import composition_residuals
from nsrkc_core.published import published_rows


def live(client):
    return Page(client.services, client.view).live


def published(client):
    return {row[0]: row[7:] for row in tables.parameters(live(client)).plain_rows()}


def test_published_estimates_stand_only_beside_the_same_model_and_scale(client):
    rows = published(client)
    assert rows["Parameter"][0] == "Published, Model 21.0: Estimate"
    assert rows["growth sd"] == [3.836, 0.209, ""]
    assert rows["log CPUE catchability to 1993"] == [None, None, "left out: not on this CPUE's scale"]
    assert published(client.set("options.natural_mortality", 0.2))["growth sd"] == []
    mortality = published(client.set("model", "19.4"))["natural mortality at all lengths"]
    assert mortality == [0.31, 0.041, "inferred: its label slips"]
    assert published(client.do("toggle_row", table="trawl", key="1996 ADFG"))["growth sd"] == []


def test_an_estimate_is_also_given_in_natural_units(client):
    natural = {row[0]: row[6] for row in tables.parameters(live(client)).plain_rows()}
    assert natural["log molting L50"].startswith("molting L50: 125") and natural["growth sd"].endswith(" mm")


def test_every_published_estimate_names_a_parameter_of_its_model(data):
    rows = published_rows("parameters")
    for model in {row["model"] for row in rows}:
        assert {row["parameter"] for row in rows if row["model"] == model} <= set(fit(data, preset(model)).estimates)


def test_abundance_and_legal_biomass_by_year(client, base):
    page = Page(client.services, client.view)
    latest = by_year.abundance_table(page.live, page.units).plain_rows()[1]
    year, recruits, recruits_se, total, _, _, mmb, mmb_se, _, trawl, _ = latest
    known = intervals(base)
    assert (1000 * recruits_se, mmb_se) == pytest.approx((known["recruits_by_year"][1][-1], known["mmb"][1]))
    crab = base.february[-1].sum(axis=0) / 1000
    assert [year, recruits, total, mmb] == pytest.approx([2022, base.recruits[-1] / 1000, crab.sum(), 5.332], abs=5e-4)
    assert trawl == pytest.approx(crab * base.model.weights @ [0, 0, 0, 0.25, 0.98, 1, 1, 1])


def test_each_fishery_s_catch_is_its_reported_crab_at_a_likely_weight(client, data):
    page = Page(client.services, client.view)
    row = next(row for row in by_year.catch_table(page.live, page.units).plain_rows() if row[0] == 2015)
    catch = next(own for own in data.records("catch") if own["year"] == 2015)
    crab = np.array([catch[f"{fishery}_retained"] for fishery in ("summer", "winter_commercial", "subsistence")])
    assert 1e6 * np.array(row[1:4]) / crab == pytest.approx([2.8, 2.6, 2.3], abs=0.15)
    assert row[7] == pytest.approx(sum(row[1:7]))


def test_clutch_bounds_are_drawn_where_they_are_printed():
    bounds = clutch_fullness().figure["data"][1]
    assert (bounds["x"][0], bounds["y"][:2]) == (1976, [62.4, 71.0])
    assert 1985 not in bounds["x"]


def test_the_sample_size_panels(client, base):
    samples = composition_residuals(base, "trawl")
    over_time, histogram, against_input = sample_size_charts("trawl", live(client))
    harmonic = len(samples.rows) / (1 / samples.implied_sizes).sum()
    assert over_time.figure["data"][0]["y"] == pytest.approx([harmonic] * 2)
    assert sum(histogram.figure["data"][0]["customdata"][::6]) == len(samples.rows)
    slope = np.linalg.lstsq(samples.sizes[:, None], samples.implied_sizes)[0][0]
    assert against_input.figure["data"][1]["y"] == pytest.approx([0, 20 * slope])
