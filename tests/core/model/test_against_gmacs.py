"""The GMACS form against GMACS 2.20.32 itself, with nothing from outside the project.

Each line of samples/gmacs-numbers.jsonl is a model on the embedded data. `write_gmacs` wrote its folder, so GMACS
started from our estimates, but for F and the recruitment deviations, and then estimated every parameter. The line has
GMACS's B_MSY, MMB and OFL, and its likelihood terms for the indices, lengths, tags and recruitment.

GMACS was built from its public template with ADMB 13.2, and run with -nohess. Its memory was zeroed, as it reads some
that it has not set, and a line was added to print the reference points at its estimates. That build gives the
January 2025 model's objective to every printed digit. To add a model, write its folder, run GMACS in it, and copy the
numbers from Gmacsall.out.
"""

import json
from pathlib import Path

import pytest

from nsrkc_core import assess, fit, preset
from nsrkc_core.handback.folder import NOTE_NAME, gmacs_folder

TABLE = Path(__file__).parents[2] / "samples" / "gmacs-numbers.jsonl"
RUNS = [json.loads(line) for line in TABLE.read_text(encoding="utf-8").splitlines()]
TERMS = (("TSA", "CPUE", "WCPUE"), ("TLP", "WLP", "CLP", "OBS", "WCLP"), ("TAG",), ("REC",))
WANTED = (0.002, 0.05)
# Closely fitted discards pull GMACS's F away from the catch. With a catch CV of 0.005, its OFL is within 0.01% of ours.
MEASURED = {"weighted_series": (0.0023, 0.19)}


@pytest.mark.parametrize("run", RUNS, ids=lambda run: run["name"])
def test_gmacs_gives_the_same_numbers(run):
    result = fit(None, preset("gmacs", **run["options"]))
    folder, (biomass, term) = gmacs_folder(result), MEASURED.get(run["name"], WANTED)
    is_at_another_minimum = run["name"] == "pooled_robust"  # to which the folder leads both GMACS and our refit
    assert ("DO NOT GIVE THE SCENARIO'S OWN" in folder.texts[NOTE_NAME]) == is_at_another_minimum
    for own in (folder.fit,) if is_at_another_minimum else (folder.fit, result):
        status = assess(own)
        assert own.converged
        assert [status.bmsy, status.mmb, status.ofl["length_independent"]] == pytest.approx(run["million_lb"], biomass)
        assert [sum(own.nll[name] for name in names) for names in TERMS] == pytest.approx(run["terms"], abs=term)
    assert not is_at_another_minimum or result.nll["total"] < folder.fit.nll["total"]
