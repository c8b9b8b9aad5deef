"""What the viewer is told about the GMACS form."""

from collections.abc import Mapping
from functools import lru_cache

from app.review.naming.names import changes_in_words, configuration_in_words
from app.review.page.results import Result
from app.review.wording.cells import heading
from app.ui.blocks import Cell, Number, Table, Text, Tone
from app.ui.units import Units
from nsrkc_core.dataset.gmacs.configuration import Configuration
from nsrkc_core.dataset.gmacs.wording import Line, lines_of
from nsrkc_core.diagnostics.reproduction import Pair, Reproduction
from nsrkc_core.model.model import usual_model

_lines = lru_cache(maxsize=16)(lambda configuration: list(lines_of(configuration)))


def configuration_but_for_m(result: Result) -> Configuration:
    """The settings speak for a base M that is not estimated, so this stays the same under its slider."""
    options = result.fit.model.options
    configuration = (
        result.configuration
        if options.estimates_mortality
        else usual_model(result.fit.model.data, options).configuration
    )
    assert configuration is not None
    return configuration


def configuration_summary(result: Result) -> tuple[str, list[Line]]:
    """Where it came from, and its main facts."""
    if (own := result.configuration) is None:
        return "", []
    origin = f"From the files of {result.fit.model.data.name}" if own.from_files else "That of January 2025"
    lines = [line for line in _lines(configuration_but_for_m(result)) if not line.detail]
    lines = [line for line in lines if line.label != "Base M" or result.scenario.options.estimates_mortality]
    return f"{origin}, with any changes made here. The likelihood weights above multiply its own.", lines


def _cells(pair: Pair, units: Units) -> list[Cell]:
    tone: Tone = "bad" if pair.disagrees else ""
    if pair.kind == "term":
        return [
            pair.name,
            Number(pair.printed),
            Number(pair.refitted),
            Number(pair.refitted - pair.printed, "+.3f", tone),
        ]
    amounts = (units.cell(value, 4) for value in (pair.printed, pair.refitted))
    return [f"{pair.name} ({units.label})", *amounts, Number(pair.difference, "+.3%", tone)]


def _version(result: Result) -> str:
    """Earlier releases did not store it."""
    detail = result.fit.model.data.gmacs
    return (detail and detail.printed and detail.printed.version) or "not recorded"


def reproduction_table(found: Reproduction, result: Result, units: Units) -> Table:
    rows = [_cells(pair, units) for pair in found.pairs]
    columns: list[str | Text] = [
        "",
        "In Gmacsall.out",
        "From its gmacs.par" if found.at_run else heading(result),
        "Difference",
    ]
    return Table(
        "reproduction",
        f"The refit of {result.fit.model.data.name} against its own run",
        f"{found.verdict} Its GMACS version is {_version(result)}.",
        columns,
        rows,
        wide=True,
    )


def reproduction_summary(found: Mapping[Result, Reproduction]) -> Table:
    rows: list[list[Cell]] = [
        [heading(result), _version(result), Text(own.verdict, "" if own.is_the_run else "concern")]
        for result, own in found.items()
    ]
    caption = "Click a model in the side panel to see its own run quantity by quantity."
    return Table(
        "reproductions",
        "Each refit against its folder's own run",
        caption,
        ["Model", "GMACS version", "Finding"],
        rows,
        wide=True,
    )


def model_changes(base: Result, other: Result) -> list[str]:
    """Each in a few words. The data are no part of this."""
    words = [*changes_in_words(base.scenario, other.scenario)]
    if base.configuration and other.configuration:
        words = [own for own in words if not own.startswith(("M by length", "M over", "prior on"))]
        words += configuration_in_words(*(configuration_but_for_m(own) for own in (base, other)))
    return words
