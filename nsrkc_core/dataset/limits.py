"""Limits on what is read, far above real use."""

from nsrkc_core.errors import InputError, Problem

MEGABYTE = 1_000_000
MAX_FILE_BYTES = 30 * MEGABYTE
MAX_UNPACKED_BYTES = 100 * MEGABYTE
MAX_UPLOAD_BYTES = 30 * MEGABYTE
MAX_SOURCE_BYTES = 2 * MEGABYTE  # a model's input file, which is stored with it
MAX_FILES = 400  # that are read
MAX_LISTED_FILES = 200_000
MAX_MODELS = 50
MAX_ROWS = 5_000
MAX_TICKET_ROWS = 300_000
MAX_COLUMNS = 200
MAX_YEARS = 500
MAX_YEARS_AT_LIBERTY = 10
MAX_SURVEYS = 20
MAX_PERIODS = 20
MAX_NAME_LENGTH = 80
MAX_STORED_NAME_LENGTH = 200
MAX_STORED_CELL_LENGTH = 100
MAX_NOTES = 1_000
MAX_NOTES_LENGTH = 200_000


def check_size(file: str, size: int) -> None:
    if size > MAX_FILE_BYTES:
        cause = f"the file is {size / MEGABYTE:.0f} MB, and the limit is {MAX_FILE_BYTES // MEGABYTE} MB"
        raise InputError(Problem(cause, file))
