"""How one GMACS model differs from another, in sentences: its settings, its harvest rule and what it fits."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from nsrkc_core.dataset.gmacs.wording import capital, configuration_differences, fleet_name, series_name
from nsrkc_core.dataset.schema import LENGTHS_MM
from nsrkc_core.errors import listed
from nsrkc_core.harvest.rule import rule_for_model
from nsrkc_core.model.model import Model
from nsrkc_core.model.observations import Index, pooled

_AS_TYPED = 1e-3  # the relative difference that rounding in a file can make
Observed = dict[tuple[str, str], np.ndarray]


def _settings(model: Model) -> dict[str, str]:
    options, rule = model.options, rule_for_model(model.configuration)
    return {
        "Last year of data": str(model.years[-1]),
        "Base M": "estimated" if options.estimates_mortality else f"{options.natural_mortality:g}",
        "Tag recoveries, times their emphasis": f"{sum(row.size * model.weight(row) for row in model.tags):,.0f}",
        "Handling mortality": f"{options.handling_mortality:g}",
        "Emphasis on summer discards": f"{options.weight('DIS'):g}",
        "Weights at length (lb)": ", ".join(f"{lb:.4g}" for lb in model.weights),
        **{name.capitalize(): f"{getattr(rule, name):g}" for name in ("gamma", "alpha", "beta")},
        "First year of B_MSY": str(max(rule.bmsy_first_year, model.years[0])),
        "Last year of B_MSY": str(rule.bmsy_last_year or "the last of the data"),
        "ABC buffer": f"{rule.buffer_length_independent:g}",
    }


def stated_indices(model: Model) -> Iterator[tuple[Index, float]]:
    """The rows that a data file would hold, each with its CV before any lambda."""
    data, options = model.data, model.options
    cvs = {(table, row["key"]): row["cv"] for table in ("trawl", "cpue") for row in data.records(table)}
    usual, factors = (
        {"DIS": options.discard_cv, "WCPUE": options.winter_cpue_cv},
        dict(data.gmacs.cv_factors if data.gmacs else ()),
    )
    for row in (row for row in model.indices if row.used):
        if row.term not in usual:
            yield row, cvs[row.table, row.key]
        elif options.weight(row.term):
            yield row, usual[row.term] * factors.get(f"{row.year} {row.series}", 1)


def _observed(model: Model, is_pooled: bool) -> Observed:
    found: Observed = {}
    for year, row in zip(model.years, model.inputs.years, strict=True):
        found["Catch", str(year)] = np.array([row[f"{fleet}_catch"] for fleet in ("summer", "winter", "subsistence")])
        found["Season dates", str(year)] = np.array(row["seasons"])
    for index, cv in stated_indices(model):
        name = "Summer discards" if index.term == "DIS" else capital(series_name(index.series))
        found[name + " abundance" * (index.term == "TSA"), str(index.year)] = np.array(
            [index.observed, cv, index.timing.time]
        )
    for sample in (row for row in model.compositions if row.used):
        found[f"Lengths of the {fleet_name(sample.source)}", str(sample.year)] = (
            pooled(sample.observed) if is_pooled else sample.observed
        )
    for group in (row for row in model.tags if row.used):
        name = f"{LENGTHS_MM[group.release]} mm after {group.years} year{'s' * (group.years > 1)}"
        found["Tag recoveries", name] = group.observed
    return found


def _data_differences(before: Model, after: Model) -> Iterator[str]:
    were_pooled, are_pooled = (all(row.pooled for row in own.compositions) for own in (before, after))
    if were_pooled != are_pooled:
        yield f"Lengths: {'shell conditions pooled' if are_pooled else 'by shell condition'}."
    old, new = (_observed(own, were_pooled or are_pooled) for own in (before, after))
    found = defaultdict(list)
    for key in {**old, **new}:
        if key not in old or key not in new:
            found[key[0], "added" if key in new else "removed"].append(key[1])
        elif not np.allclose(old[key], new[key], rtol=_AS_TYPED, atol=1e-3 if key[0] == "Tag recoveries" else 1e-6):
            found[key[0], "changed"].append(key[1])
    for (what, how), which in found.items():
        if what != "Season dates" or how == "changed":
            yield f"{what}: {listed(which, 12)} {how}."


def model_differences(before: Model, after: Model, with_starts: bool = False) -> list[str]:
    """Of two models as their files give them. Starting values and bounds count only `with_starts`."""
    assert before.configuration is not None and after.configuration is not None
    old, new = _settings(before), _settings(after)
    changes = [(label, was, new[label]) for label, was in old.items() if was != new[label]]
    changes += [
        (own.label, own.before, own.after)
        for own in configuration_differences(before.configuration, after.configuration)
        if own.label != "Base M" or own.before.startswith("estimated") == own.after.startswith("estimated")
        if own.label != "Weight of tag recoveries"
        if with_starts or not own.is_of_the_search
    ]
    return [*(f"{label}: {was} → {now}." for label, was, now in changes), *_data_differences(before, after)]
