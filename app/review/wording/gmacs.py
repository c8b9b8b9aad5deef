"""What the viewer is told about the GMACS form."""

from collections.abc import Mapping
from functools import lru_cache

from app.review.naming.differences import configuration_of_model
from app.review.page.results import Result
from app.review.wording.cells import heading
from app.ui.blocks import Cell, Number, Table, Text, Tone
from app.ui.units import Units
from nsrkc_core.changes.configuration import configuration_facts
from nsrkc_core.changes.record import Fact
from nsrkc_core.diagnostics.reproduction import Pair, Reproduction

_facts = lru_cache(maxsize=16)(configuration_facts)


def configuration_summary(result: Result) -> tuple[str, list[Fact]]:
    """Where it came from, and what is worth saying of it."""
    if (configuration := configuration_of_model(result.definition)) is None:
        return "", []
    origin = f"From the files of {result.fit.model.data.name}" if configuration.from_files else "That of January 2025"
    facts = [fact for fact in _facts(configuration) if not fact.is_usual]
    return f"{origin}, with any changes made here. The likelihood weights above multiply its own.", facts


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
    if detail and detail.printed and detail.printed.version:
        return detail.printed.version
    return "not recorded"


def reproduction_table(reproduction: Reproduction, result: Result, units: Units) -> Table:
    rows = [_cells(pair, units) for pair in reproduction.pairs]
    columns: list[str | Text] = [
        "",
        "In Gmacsall.out",
        "From its gmacs.par" if reproduction.at_run else heading(result),
        "Difference",
    ]
    return Table(
        "reproduction",
        f"The refit of {result.fit.model.data.name} against its own run",
        f"{reproduction.verdict} Its GMACS version is {_version(result)}.",
        columns,
        rows,
        wide=True,
    )


def reproduction_summary(checks: Mapping[Result, Reproduction]) -> Table:
    rows: list[list[Cell]] = [
        [heading(result), _version(result), Text(check.verdict, "" if check.is_the_run else "concern")]
        for result, check in checks.items()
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
