"""One sheet as the table that it holds."""

from nsrkc_core.inputs.dataset import Dataset
from nsrkc_core.inputs.headers import body, recognise, squashed, table_score
from nsrkc_core.inputs.merging import Given
from nsrkc_core.inputs.parsing import parse_rows
from nsrkc_core.inputs.questions import Answers
from nsrkc_core.inputs.sheets import Sheet


def nearest_table(sheet: Sheet) -> str:
    return ""


def read_sheet(sheet: Sheet, base: Dataset, answers: Answers) -> tuple[Given, list[str]] | None:
    if (spec := recognise(sheet)) is None:
        return None
    cells = body(sheet, table_score, {name: [squashed(name)] for name in spec.names}, spec.name)
    return Given(parse_rows(spec.name, cells.rows, sheet.file, cells.lines, sheet.usual_mark)), cells.notes[:10]
