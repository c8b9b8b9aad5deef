"""What the viewer calls the rules, the data and the quantities."""

from nsrkc_core.harvest.rule import OflFormula, OflRule
from nsrkc_core.model.options import TERM_NAMES

RULE_NAMES: dict[OflRule, str] = {"length_independent": "Length-independent", "length_dependent": "Length-dependent"}
FORMULA_NAMES: dict[OflFormula, str] = {"council": "the Council's formula", "gmacs": "GMACS's formula"}
# What each group of length samples is of, and the assessment's code for its likelihood term.
_COMPOSITIONS = {
    "trawl": ("Trawl surveys", "TLP"),
    "winter_pot": ("Winter pot survey", "WLP"),
    "summer_retained": ("Summer retained catch", "CLP"),
    "observer_discard": ("Observer discards", "OBS"),
    "observer_total": ("Observer total catch", "OBS"),
    "winter_retained": ("Winter retained catch", "WCLP"),
}
COMPOSITION_NAMES = {group: f"{name} ({term})" for group, (name, term) in _COMPOSITIONS.items()}
SHORT_COMPOSITION_NAMES = {group: name for group, (name, _) in _COMPOSITIONS.items()}

QUANTITY_NAMES = {
    "ofl_length_independent": "OFL, length-independent",
    "ofl_length_dependent": "OFL, length-dependent",
    "mmb": "Projected MMB",
    "bmsy": "B_MSY",
    "ratio": "MMB / B_MSY",
}
APPENDICES = {
    "fits": "Fits, residuals and estimates",
    "diagnostics": "Diagnostics already run",
    "comparison": "The comparison in full",
    "models": "Every other model in full",
    "discards": "Discard methods and workings",
}
SHORT_NAMES = {"TSA": "Trawl", "CPUE": "CPUE", "DIS": "Discards", "WCPUE": "Winter CPUE"}


def series_name(series: str) -> str:
    return "ADF&G" if series == "ADFG" else SHORT_NAMES.get(series, series)


def term_name(term: str) -> str:
    return f"{TERM_NAMES[term]} ({term})"


RISK_ROWS = {
    "assessment": "Assessment",
    "population": "Population dynamics",
    "environment": "Environment and ecosystem",
    "fishery": "Fishery performance",
}
RISK_LEVELS = {None: "not scored", "normal": "Normal", "increased": "Increased concern", "extreme": "Extreme concern"}
