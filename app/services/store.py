"""Edited and uploaded data, stored for good under the hash of their content."""

import hashlib
import json
import os
import tempfile
from functools import lru_cache
from pathlib import Path
from typing import Any

from app.state.view import EMBEDDED
from nsrkc_core.errors import InputError
from nsrkc_core.inputs.dataset import Dataset, dataset_from_document, dataset_to_document
from nsrkc_core.inputs.embedded import embedded_dataset
from nsrkc_core.inputs.gmacs_output import GmacsRun

VERSION = 1
DATASET, RUN = "nsrkc-dataset", "nsrkc-gmacs-run"


def _canonical(document: Any) -> bytes:
    return json.dumps(document, sort_keys=True, separators=(",", ":")).encode()


def _id(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:24]


def _content(document: Any, kind: str) -> dict[str, Any]:
    if (
        not isinstance(document, dict)
        or document.get("format") != kind
        or not isinstance(document.get("content"), dict)
    ):
        raise InputError("the stored item is not of the kind expected")
    if document.get("version") != VERSION:
        raise InputError("the data were stored by a later version of nsrkc: upgrade to open them")
    return document["content"]


class Store:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self.dataset = lru_cache(maxsize=32)(self._dataset)
        self.run = lru_cache(maxsize=16)(self._run)

    def add_dataset(self, data: Dataset) -> str:
        if data == embedded_dataset():
            return EMBEDDED
        return self._write({"format": DATASET, "version": VERSION, "content": dataset_to_document(data)})

    def add_run(self, run: GmacsRun) -> str:
        return self._write({"format": RUN, "version": VERSION, "content": run.model_dump(mode="json")})

    def restore(self, stored_id: str, document: Any) -> None:
        """Stores a document from a review file, if it is whole and valid."""
        if not isinstance(document, dict) or _id(_canonical(document)) != stored_id:
            raise InputError(f"the data {stored_id} are missing from the review or were changed")
        if document.get("format") == RUN:
            GmacsRun(**_content(document, RUN))
        else:
            dataset_from_document(_content(document, DATASET))
        self._write(document)

    def document(self, stored_id: str) -> dict[str, Any]:
        try:
            content = (self._folder / f"{stored_id}.json").read_bytes()
        except OSError:
            cause = (
                f"the data {stored_id} are not stored on this machine: ask for the saved review file, which holds them"
            )
            raise InputError(cause) from None
        if _id(content) != stored_id:
            raise InputError(
                f"the stored data {stored_id} are damaged: upload them, or a review that holds them, again"
            )
        return json.loads(content)

    def _dataset(self, stored_id: str) -> Dataset:
        if stored_id == EMBEDDED:
            return embedded_dataset()
        return dataset_from_document(_content(self.document(stored_id), DATASET))

    def _run(self, stored_id: str) -> GmacsRun:
        return GmacsRun(**_content(self.document(stored_id), RUN))

    def _write(self, document: dict[str, Any]) -> str:
        """Whole or not at all: the file takes its name only once it is on the disk."""
        content = _canonical(document)
        stored_id, partial = _id(content), None
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            with tempfile.NamedTemporaryFile(dir=self._folder, suffix=".partial", delete=False) as file:
                partial = Path(file.name)
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            partial.replace(self._folder / f"{stored_id}.json")
        except OSError as error:
            if partial:
                partial.unlink(missing_ok=True)
            raise InputError(f"the data could not be saved ({error.strerror}), so nothing has changed") from None
        return stored_id
