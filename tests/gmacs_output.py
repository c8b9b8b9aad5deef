"""A fit's numbers as a Gmacsall.out, as a run that agrees with it would print them."""

import math
from itertools import product

from nsrkc_core import assess
from nsrkc_core.dataset.gmacs.wording import fleet_name
from nsrkc_core.diagnostics.residuals import compositions_where, index_residuals
from nsrkc_core.diagnostics.schedules import fit_schedules
from nsrkc_core.harvest.uncertainty import lognormal_intervals
from nsrkc_core.inputs.gmacs.data_file import fleet_role

FLEETS = ("Winter_Com", "Subsistence", "Summer_Com", "NMFS_Trawl", "ADFG_Trawl", "NBS_Trawl", "Winter_Pot")
TERMS = {
    "Index_data": ("TSA", "CPUE", "WCPUE"),
    "Size_data": ("TLP", "WLP", "CLP", "OBS", "WCLP"),
    "Tagging_data": ("TAG",),
    "Stock_recruitment": ("REC",),
    "6. Rec_dev": (),
    "Initial_size_structure": ("INIT",),
}
OLD_SHELL_CONSTANT = 3.5 * math.log(2 * math.pi)  # in GMACS's first-year term, but not in our default model's
SAMPLES = {
    "winter_retained": ("Winter_Com", "Retained"),
    "summer_retained": ("Summer_Com", "Retained"),
    "observer_discard": ("Summer_Com", "Discarded"),
    "observer_total": ("Summer_Com", "Total"),
    "winter_pot": ("Winter_Pot", "Total"),
    **{f"trawl_{survey}": (f"{survey}_Trawl", "Total") for survey in ("NMFS", "ADFG", "NBS")},
}
CURVES = {
    "slx_capture": "selectivity",
    "slx_retaind": "retention",
    "Natural_mortality-by-class": "natural mortality",
    "Molt probability": "molting",
}


def _table(label, header, rows):
    return [f"{label}: dataframe", header, *(" ".join(map(str, row)) for row in rows), ">EOD<"]


def _indices(result):
    for term in ("TSA", "CPUE"):
        index = index_residuals(result, term)
        for row, predicted in zip(index.rows, index.predicted, strict=True):
            fleet = "Summer_Com" if term == "CPUE" else f"{row.series}_Trawl"
            yield row.year, fleet, row.observed, math.sqrt(math.expm1(row.variance)), predicted


def _samples(result):
    samples = compositions_where(result, lambda row: True)
    for row, observed, predicted in zip(samples.rows, samples.observed, samples.predicted, strict=True):
        fleet, kind = SAMPLES[row.source]
        yield 1, 1, row.year, fleet, 4, "Male", kind, row.size, *observed, *predicted


def _curves(result, wanted):
    fleets = {fleet_name(fleet_role(fleet)): [fleet] for fleet in FLEETS}
    fleets |= {"": ["All"], "trawl": ["NMFS_Trawl", "ADFG_Trawl", "NBS_Trawl"]}
    for (process, gear), by_year in fit_schedules(result).items():
        if process == wanted:
            for fleet, (year, values) in product(fleets[gear], by_year.items()):
                yield year, "Male", fleet, *values


def output_text(result, version="2.20.32"):
    status, intervals = assess(result), lognormal_intervals(result)
    bmsy, ofl = intervals["bmsy"], intervals["ofl_length_independent"]
    mmb = [(year, 1000 * status.mmb_by_year[year], 500) for year in result.model.years]
    lines = [
        f"## GMACS Version {version}; written by a test",
        "Stock being assessed: Norton_Sound_test",
        "Weight unit: 1000_lbs",
        "Number of size classes: 8",
        *(f"{label} : {sum(result.nll[term] for term in terms)}" for label, terms in TERMS.items()),
        f"10. Init_numbers : {0 if result.model.configuration.from_files else OLD_SHELL_CONSTANT}",
        f"BMSY : {1000 * bmsy.estimate} {1000 * bmsy.standard_error}",
        f"Bcurr/BMSY : {status.ratio} 0",
        f"OFL(tot) : {1000 * ofl.estimate} {1000 * ofl.standard_error}",
        *_table("Summary", "Year SSB Recruit_male", mmb),
        *_table("Index_fit_summary", "Year Fleet Index actual_CV Predicted", _indices(result)),
        *_table("Size_fit_summary", "Matrix Group Year Fleet Season Sex Type Size Shares", _samples(result)),
    ]
    for label, process in CURVES.items():
        lines += _table(label, "Year Sex Fleet Values", _curves(result, process))
    return "\n".join(lines)
