import base64
import inspect
import re

import numpy as np
import plotly.graph_objects as go
import pytest

from app.review.findings import tasks
from nsrkc_core import assess, buffer_for_p_star, hessian_draws, project, simulation_test
from tests.client import TONNES


def test_the_projection_follows_the_scenario_and_a_typed_abc(client, changed):
    fit, status = changed
    client.go("ofl", "projection")
    known = project(fit, status.rule).rules["length_dependent"]
    assert client.plotted(0, "Length-dependent") == pytest.approx(TONNES * np.median(known.mmb, axis=0))
    assert client.plotted(1, "Length-dependent") == pytest.approx(TONNES * np.median(known.retained, axis=0))
    assert "does not depend on the stock" in client.text()
    typed = np.median(project(fit, status.rule, first_abc=300 / TONNES).rules["length_dependent"].mmb[:, 1])
    assert f"leaves an MMB of {TONNES * typed:,.0f} t in 2022" in client.set("display.first_abc", 300).text()
    text = client.set("display.first_abc", 5000).text()
    assert "over the length-independent and the length-dependent OFL" in text
    assert "In 2,000 of 40,000 simulated years there were too few crab" in text
    assert "from 0 to 45,359 t" in client.set("display.first_abc", -1).reply["errors"]["display.first_abc"]


def test_the_closed_loop_runs_in_the_background_and_then_joins_the_report(client):
    client.set("display.projection_years", 3).set("display.loop_replicates", 2).set("display.loop_truth", 2)
    assert "Catch against risk" not in client.go("ofl", "loop").text()
    client.press("Run").do("cancel", kind="closed_loop").finish()
    text = client.do("run_closed_loop").finish().text()
    assert "From only 2 replicates" in text
    assert "0 of 60 refits failed" in text
    assert "provisional" not in text
    assert len(go.Figure(client.figures()[0]).data) == 5
    report = client.download("report").decode()
    assert all(
        words in report for words in ("Projected MMB", "Each rule in each case", "If the stock follows model 22.1")
    )
    assert "If large crab are alive but unseen" in text
    assert "truth" not in text.lower()
    assert re.search(
        r"Two what-ifs .* Matching buffer – [\d.]+% .* Stress test [\d.]+% –", client.step("buffer").text()
    )
    client.go("ofl", "loop")
    assert "Catch against risk" not in client.set("harvest.buffer_length_dependent", 0.5).text()
    assert "at most 100" in client.set("display.loop_replicates", 5000).reply["errors"]["display.loop_replicates"]


def test_a_saved_table_says_what_the_projection_assumed(client):
    client.go("ofl", "projection").set("display.recruitment_multiplier", 0.5).set("display.first_abc", 2)
    saved = client.set("display.cap_at_ghl", True).do("download_table", id="projection").reply["download"]["content"]
    for words in ("first ABC is 2.000", "recruitment is 0.5 times", "capped at the state's GHL", "buffers are 40%"):
        assert words in base64.b64decode(saved).decode()


def test_the_chosen_buffer_stands_beside_those_that_the_evidence_suggests(own_client, base):
    client = own_client
    text = client.step("buffer").decide().set("display.p_star", 0.3).checked().text()
    ofl = assess(base).ofl["length_independent"]
    assert f"From P* {buffer_for_p_star(hessian_draws(base)['ofl_length_independent'], ofl, 0.3):.1%}" in text
    assert all(
        words in text for words in ("Chosen 40.0% –", "From the retrospective 14.9% 14.9%", "too little in 1 of")
    )
    assert "closed loop" not in text
    report = client.download("report").decode()
    assert all(words in report for words in ("14.9%", "Less weight on the trawl length composition", "F35%"))


def test_the_simulation_test_runs_in_the_background_and_joins_the_report(client, monkeypatch):
    """The button leaves the number of datasets at its default, of which a tenth will do here."""
    assert inspect.signature(simulation_test).parameters["datasets"].default == 200
    monkeypatch.setattr(tasks, "simulation_test", lambda *model, **more: simulation_test(*model, datasets=20, **more))
    client.set("display.peels", 1).go("diagnostics", "retrospective").do("run", kind="simulation").finish().checked()
    assert "On 20 datasets simulated from this fit" in client.text()
    assert "On 20 datasets simulated from this fit" in client.download("report").decode()
