"""Any supported file, folder or set of files to a Dataset, with nobody to answer questions."""

import os
import warnings
from pathlib import Path

from nsrkc_core.dataset.dataset import Dataset
from nsrkc_core.dataset.embedded import embedded_dataset
from nsrkc_core.inputs.archives import read_path
from nsrkc_core.inputs.incoming import Incoming, read_incoming


def incoming_from(path: str | os.PathLike[str], base: Dataset) -> Incoming:
    return read_incoming(read_path(Path(path)), base, Path(path).resolve().name, None)


def _doubts(incoming: Incoming) -> list[str]:
    return [*incoming.contents.warnings, *incoming.contents.kept_doubts]


def read_dataset(path: str | os.PathLike[str] | None) -> tuple[Dataset, list[str]]:
    """Gives the dataset, and the warnings about it."""
    if path is None:
        return embedded_dataset(), []
    incoming = incoming_from(path, embedded_dataset())
    return incoming.replaced(), _doubts(incoming)


def add_data(data: Dataset, path: str | os.PathLike[str]) -> Dataset:
    """`data` with the new rows at `path`, and with their values in rows that have the same key."""
    incoming = incoming_from(path, data)
    added = incoming.added()
    for doubt in _doubts(incoming):
        warnings.warn(doubt, stacklevel=2)
    return added
