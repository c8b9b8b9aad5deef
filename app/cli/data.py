"""The dataset that --data and --add describe, with warnings of what reading them changed."""

import sys
from argparse import Namespace

from nsrkc_core.dataset.dataset import Dataset
from nsrkc_core.dataset.differences import table_effects
from nsrkc_core.dataset.embedded import embedded_dataset
from nsrkc_core.diagnostics.judging import judged_by_its_run
from nsrkc_core.inputs.incoming import Incoming
from nsrkc_core.inputs.loading import incoming_from


def warn(message: object) -> None:
    print(f"Warning: {message}", file=sys.stderr)


def _warn_of_reading(incoming: Incoming) -> None:
    for warning in incoming.contents.warnings:
        warn(warning)
    if incoming.gmacs_data and incoming.gmacs_data.gmacs:
        for remark in incoming.gmacs_data.gmacs.remarks:
            warn(remark)
    for doubt in incoming.contents.kept_doubts:
        warn(f"{doubt} To convert, name the unit in the header, as in 'abundance (crab)' or 'weight (kg)'.")


def _replaced(data: Dataset, path: str) -> Dataset:
    incoming = incoming_from(path, data)
    result = judged_by_its_run(incoming.replaced())
    _warn_of_reading(incoming)
    if result.gmacs and result.gmacs.lacks:
        warn(result.gmacs.what_it_lacks)
    for effect in table_effects(data, result):
        if effect.removed:
            share = f"{len(effect.removed)} of the {len(data[effect.table].rows)} rows"
            warn(f"--data removed {share} of table {effect.table}. To keep them, use --add.")
    return result


def _added(data: Dataset, path: str) -> Dataset:
    incoming = incoming_from(path, data)
    result = incoming.added()
    _warn_of_reading(incoming)
    effects = [
        f"adds {len(effect.added)} and changes {len(effect.changed)} in table {effect.table}"
        for effect in table_effects(data, result)
    ]
    print(f"{incoming.name} {'; '.join(effects) or 'changes nothing'}.", file=sys.stderr)
    return result


def chosen_data(arguments: Namespace) -> Dataset:
    data = embedded_dataset() if arguments.data is None else _replaced(embedded_dataset(), arguments.data)
    for path in arguments.add:
        data = _added(data, path)
    return data
