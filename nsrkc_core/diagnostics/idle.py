"""New observations that cannot affect a model's fit."""

from collections import Counter, defaultdict

from nsrkc_core.dataset.dataset import Dataset
from nsrkc_core.dataset.schema import INPUT_TABLES, LENGTHS_MM
from nsrkc_core.dataset.table import Record
from nsrkc_core.errors import listed
from nsrkc_core.model.model import Model

_OBSERVATIONS = [name for name, spec in INPUT_TABLES.items() if spec.can_leave_out and name != "observer"]


def _absorbed(model: Model) -> set[tuple[str, str]]:
    """Each is the only point that a free catchability has to match."""
    fitted = [
        (row, at)
        for row, at in zip(model.indices, model.inputs.indices["catchability"], strict=True)
        if model.weight(row)
    ]
    points = Counter(at for _, at in fitted)
    return {
        (row.table, row.key)
        for row, at in fitted
        if at >= 0 and points[at] == 1 and model.parameters[at].role == "estimated"
        if not (model.naturals and model.naturals[at].parameter.prior)
    }


def idle_observations(before: Dataset, model: Model) -> list[str]:
    """In sentences, of the rows that the model's data have and `before` lacks."""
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
        return "it is the only point of its series, so its own catchability cancels it" * (
            (table, row["key"]) in absorbed
        )

    found = defaultdict(list)
    for table in _OBSERVATIONS:
        for row in model.data.records(table):
            if row["key"] not in before[table].keys and (why := cause(table, row)):
                found[table, why].append(row["key"])
    return [
        f"{INPUT_TABLES[table].title}, {listed(keys)}: this changes nothing in the fit, because {why}."
        for (table, why), keys in found.items()
    ]
