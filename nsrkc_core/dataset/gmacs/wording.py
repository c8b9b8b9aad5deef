"""What the parts of a GMACS model are called."""

from collections.abc import Sequence

from nsrkc_core.dataset.gmacs.parts import CPUE, WINTER_CPUE, Curve, IndexRows, Years
from nsrkc_core.dataset.gmacs.priors import Prior
from nsrkc_core.dataset.schema import FIRST_YEAR, TRAWL_PREFIX

_SOURCES = {
    "winter_pot": "winter pot survey",
    "winter_retained": "winter retained catch",
    "summer_retained": "summer retained catch",
    "observer_discard": "observed discards",
    "observer_total": "observed total catch",
}


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def in_a_sentence(label: str) -> str:
    """Without its capital, unless it starts with an abbreviation such as CPUE or M."""
    return label[0].lower() + label[1:] if label[1:2].islower() else label


def fleet_name(fleet: str) -> str:
    if fleet.startswith(TRAWL_PREFIX):
        return f"{fleet.removeprefix(TRAWL_PREFIX).replace('ADFG', 'ADF&G')} trawl"
    return _SOURCES.get(fleet, fleet)


def series_name(series: str) -> str:
    return {CPUE: CPUE, WINTER_CPUE: "winter pot CPUE"}.get(series) or fleet_name(TRAWL_PREFIX + series)


def key_of(name: str) -> str:
    """How the options spell a gear or a curve, such as adfg_trawl_selectivity."""
    return name.lower().replace("&", "").replace(" ", "_").replace("winter_pot_survey", "winter_pot")


def gear_names(curves: Sequence[Curve]) -> list[str]:
    """A curve is called after its main fishery, or else its first fleet. The first trawl's is plain "trawl"."""
    names: list[str] = []
    for curve in curves:
        fisheries = [fishery for fishery in ("summer", "winter") if fishery in curve.fleets]
        name = fisheries[0] if fisheries else fleet_name(curve.fleets[0])
        names.append("trawl" if name.endswith("trawl") and "trawl" not in names else name)
    return names


def rows_name(rows: Sequence[IndexRows]) -> tuple[str, str]:
    """What a parameter of these rows is called after, and the years that end its name."""
    name, years = series_name(rows[0].series), rows[0].years
    if years.first > FIRST_YEAR:
        return name, f" from {years.first}"
    return name, f" to {years.last}" if years.last else ""


def years_in_words(years: Years) -> str:
    if years.first == FIRST_YEAR:
        return f"to {years.last}" if years.last else "in all years"
    if years.last is None:
        return f"from {years.first}"
    return f"in {years.first}" if years.last == years.first else f"in {years.first}-{years.last}"


def prior_in_words(prior: Prior | None, unit: str = "") -> str:
    if prior is None:
        return "no prior"
    centre_word, sd_word = prior.row.words
    centre = f"{prior.centre:g} {unit}".rstrip()
    sd = f"{prior.sd:g}" if prior.row.sd_is_relative else f"{prior.sd:g} {unit}".rstrip()
    return f"a {prior.kind} prior with {centre_word} {centre} and {sd_word} {sd}"
