"""What the viewer calls the rules, the data and the quantities."""

from nsrkc_core.diagnostics.influence import Omission
from nsrkc_core.harvest.rule import OflFormula, OflRule
from nsrkc_core.model.options import TERM_NAMES

RULE_NAMES: dict[OflRule, str] = {"length_independent": "Length-independent", "length_dependent": "Length-dependent"}
FORMULA_NAMES: dict[OflFormula, str] = {"council": "the Council's formula", "gmacs": "GMACS's formula"}
COMPOSITION_NAMES = {
    "trawl": "Trawl surveys",
    "winter_pot": "Winter pot survey",
    "summer_retained": "Summer retained catch",
    "observer_discard": "Observer discards",
    "observer_total": "Observer total catch",
    "winter_retained": "Winter retained catch",
}
_SHORT_TERM_NAMES = TERM_NAMES | {
    "TLP": "Trawl lengths",
    "WLP": "Winter pot lengths",
    "CLP": "Summer retained lengths",
    "OBS": "Observer lengths",
    "WCLP": "Winter retained lengths",
}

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
    """A term of the likelihood, without the assessment's code for it."""
    return _SHORT_TERM_NAMES[term]


def omission_name(omission: Omission) -> str:
    return term_name(omission.term) if omission.term else omission.left_out


RISK_ROWS = {
    "assessment": "Assessment",
    "population": "Population dynamics",
    "environment": "Environment and ecosystem",
    "fishery": "Fishery performance",
}
RISK_LEVELS = {None: "not scored", "normal": "Normal", "increased": "Increased concern", "extreme": "Extreme concern"}
