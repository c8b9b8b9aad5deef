"""New observations that cannot affect a model's fit."""

from collections import defaultdict

from nsrkc_core.dataset.dataset import Dataset
from nsrkc_core.dataset.schema import INPUT_TABLES, LENGTHS_MM
from nsrkc_core.dataset.table import Record
from nsrkc_core.errors import listed
from nsrkc_core.model.model import Model

_OBSERVATIONS = [name for name, spec in INPUT_TABLES.items() if spec.can_leave_out and name != "observer"]


def _absorbed(model: Model) -> set[tuple[str, str]]:
    """The table and key of each index point that is the only one which a free catchability has to match."""
    rows_by_catchability = defaultdict(list)
    for row, position in zip(model.indices, model.inputs.indices["catchability"], strict=True):
        if position >= 0 and model.weight(row):
            rows_by_catchability[position].append((row.table, row.key))
    absorbed = set()
    for position, rows in rows_by_catchability.items():
        has_prior = model.is_gmacs and model.naturals[position].parameter.prior is not None
        if len(rows) == 1 and model.parameters[position].role == "estimated" and not has_prior:
            absorbed.update(rows)
    return absorbed


def idle_observations(before: Dataset, model: Model) -> list[str]:
    """Sentences on the rows that are new since `before` and change nothing, each saying why."""
    weights = {(row.table, row.key): model.weight(row) for row in model.indices}
    weights |= {("length_compositions", f"{row.source} {row.year}"): model.weight(row) for row in model.compositions}
    weights |= {("tag_recoveries", f"{row.years} {LENGTHS_MM[row.release]}"): model.weight(row) for row in model.tags}
    absorbed = _absorbed(model)

    def cause(table: str, row: Record) -> str:
        if row.get("year", model.years[0]) not in model.years:
            return f"the fit covers only {model.years[0]} to {model.years[-1]}"
        if not row["used"]:
            return "it is left out"
        if (table, row["key"]) not in weights:
            return "it is empty, or this model does not use it"
        if not weights[table, row["key"]]:
            return "this model gives it no weight"
        if (table, row["key"]) in absorbed:
            return "it is the only point of its series, so its own catchability cancels it"
        return ""

    keys_by_cause = defaultdict(list)
    for table in _OBSERVATIONS:
        for row in model.data.records(table):
            if row["key"] in before[table].keys:
                continue
            if why := cause(table, row):
                keys_by_cause[table, why].append(row["key"])
    return [
        f"{INPUT_TABLES[table].title}, {listed(keys)}: this changes nothing in the fit, because {why}."
        for (table, why), keys in keys_by_cause.items()
    ]
