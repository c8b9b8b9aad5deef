"""Checks that a dataset's JSON document holds data and nothing else, as it is stored just as it came."""

from collections.abc import Collection
from typing import Any

from nsrkc_core.dataset.gmacs.detail import GmacsDetail
from nsrkc_core.dataset.gmacs.unfollowed import migrated
from nsrkc_core.dataset.limits import MAX_NOTES, MAX_NOTES_LENGTH, MAX_STORED_CELL_LENGTH, MAX_STORED_NAME_LENGTH
from nsrkc_core.dataset.schema import SPECIFICATIONS, TABLES
from nsrkc_core.errors import InputError, Problem, plural, quoted

_MOST_KEYS_LISTED = 5


def refuse_unknown_keys(mapping: Any, known: Collection[str], where: str) -> None:
    if not isinstance(mapping, dict):
        raise InputError(f"{where} is damaged")
    if unknown := [quoted(key) for key in mapping if key not in known]:
        more = f" and {len(unknown) - _MOST_KEYS_LISTED:,} more" if len(unknown) > _MOST_KEYS_LISTED else ""
        keys = plural("key", len(unknown))
        raise InputError(f"{where} has the unknown {keys} {', '.join(unknown[:_MOST_KEYS_LISTED])}{more}")


def check_name_and_notes(name: Any, notes: Any) -> None:
    if not isinstance(name, str) or len(name) > MAX_STORED_NAME_LENGTH:
        raise InputError(f"the data's name must be text of at most {MAX_STORED_NAME_LENGTH} characters")
    if not isinstance(notes, list | tuple) or not all(isinstance(note, str) for note in notes):
        raise InputError("the data's notes must be a list of texts")
    if len(notes) > MAX_NOTES or sum(map(len, notes)) > MAX_NOTES_LENGTH:
        raise InputError(f"the data's notes pass the limit of {MAX_NOTES:,} notes or {MAX_NOTES_LENGTH:,} characters")


def _check_table(name: str, table: Any) -> None:
    refuse_unknown_keys(table, ("columns", "rows"), f"table {name}")
    columns, rows, known = table.get("columns"), table.get("rows"), TABLES[name].names
    if not isinstance(columns, list) or not isinstance(rows, list):
        raise InputError(Problem("its columns or rows are missing", table=name))
    for position, column in enumerate(columns):
        if column not in known or column in columns[:position]:
            raise InputError(Problem(f"the column {quoted(column)} is unknown or repeated", table=name))
    for line, row in enumerate(rows, 1):
        if not isinstance(row, list) or len(row) != len(columns):
            raise InputError(Problem(f"must have {len(columns)} cells", table=name, row=line))
        for column, cell in zip(columns, row, strict=True):
            if isinstance(cell, list | dict) or len(str(cell)) > MAX_STORED_CELL_LENGTH:
                cause = f"must be one value of at most {MAX_STORED_CELL_LENGTH} characters"
                raise InputError(Problem(cause, table=name, row=line, column=column))


def _check_gmacs_detail(stored: Any) -> None:
    """Pydantic takes text for a number, and text can be of any length. So the detail must come back as it went in."""
    refuse_unknown_keys(stored, GmacsDetail.model_fields, "the GMACS detail")
    as_read = GmacsDetail(**stored).model_dump(mode="json", exclude_unset=True)
    expected = dict(stored)
    for key in stored.keys() & {"unfollowed", "lacks"}:
        expected[key] = [migrated(setting) for setting in stored[key]]
    if as_read != expected:
        raise InputError("the GMACS detail has text in place of a number")


def check_dataset_document(document: dict[str, Any]) -> None:
    refuse_unknown_keys(document, ("name", "notes", "tables", "gmacs"), "the dataset")
    check_name_and_notes(document.get("name"), document.get("notes"))
    refuse_unknown_keys(document.get("tables"), TABLES.keys() - {SPECIFICATIONS}, "the list of tables")
    if "gmacs" in document:
        _check_gmacs_detail(document["gmacs"])
    for name, table in document["tables"].items():
        _check_table(name, table)
