"""How one GMACS model differs from another, in sentences: its settings, its harvest rule and what it fits."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from nsrkc_core.dataset.gmacs.wording import configuration_differences, fleet_name
from nsrkc_core.dataset.schema import LENGTHS_MM, TRAWL_PREFIX
from nsrkc_core.errors import listed
from nsrkc_core.harvest.rule import rule_for_model
from nsrkc_core.model.model import Model

_AS_TYPED = 1e-3  # the relative difference that rounding in a file can make
Observed = dict[tuple[str, str], np.ndarray]


def _settings(model: Model) -> dict[str, str]:
    options, rule = model.options, rule_for_model(model.configuration)
    return {
        "Last year of data": str(model.years[-1]),
        "Base M": "estimated" if options.estimates_mortality else f"{options.natural_mortality:g}",
        "Tag recoveries, times their emphasis": f"{sum(row.size * model.weight(row) for row in model.tags):,.0f}",
        "Handling mortality": f"{options.handling_mortality:g}",
        "Weights at length (lb)": ", ".join(f"{lb:.4g}" for lb in model.weights),
        **{name.capitalize(): f"{getattr(rule, name):g}" for name in ("gamma", "alpha", "beta")},
        "First year of B_MSY": str(max(rule.bmsy_first_year, model.years[0])),
        "Last year of B_MSY": str(rule.bmsy_last_year or "the last of the data"),
        "ABC buffer": f"{rule.buffer_length_independent:g}",
    }


def _observed(model: Model) -> Observed:
    found: Observed = {}
    for year, row in zip(model.years, model.inputs.years, strict=True):
        found["Catch", str(year)] = np.array([row[f"{fleet}_catch"] for fleet in ("summer", "winter", "subsistence")])
        found["Season dates", str(year)] = np.array(row["seasons"])
    for index in (row for row in model.indices if row.used and row.term in ("TSA", "CPUE")):
        name = "CPUE" if index.term == "CPUE" else f"{fleet_name(TRAWL_PREFIX + index.series)} abundance"
        cv = next(
            row[-1]
            for key, row in zip(model.data[index.table].keys, model.data[index.table].rows, strict=True)
            if key == index.key
        )
        found[name, str(index.year)] = np.array([index.observed, cv, index.timing.time])
    for sample in (row for row in model.compositions if row.used):
        found[f"Lengths of the {fleet_name(sample.source)}", str(sample.year)] = sample.observed
    for group in (row for row in model.tags if row.used):
        name = f"{LENGTHS_MM[group.release]} mm after {group.years} year{'s' * (group.years > 1)}"
        found["Tag recoveries", name] = group.observed
    return found


def _data_differences(before: Model, after: Model) -> Iterator[str]:
    old, new, found = _observed(before), _observed(after), defaultdict(list)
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
        if with_starts or not own.label.endswith((", starting value", ", bounds"))
    ]
    return [*(f"{label}: {was} → {now}." for label, was, now in changes), *_data_differences(before, after)]
