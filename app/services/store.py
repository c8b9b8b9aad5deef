"""Edited and uploaded data, stored for good under the hash of their content."""

import hashlib
import json
from collections.abc import Iterable, Mapping
from functools import lru_cache
from pathlib import Path
from typing import Any

from app.services.records import write_whole
from app.state.history import History
from app.state.migration import migrated_requests
from app.state.requests import RequestList
from app.state.view import EMBEDDED, Scenario, View
from nsrkc_core.dataset.dataset import Dataset, dataset_from_document, dataset_to_document
from nsrkc_core.dataset.documents import check_dataset_document, check_name_and_notes, refuse_unknown_keys
from nsrkc_core.dataset.embedded import embedded_dataset
from nsrkc_core.diagnostics.judging import judged_by_its_run
from nsrkc_core.errors import InputError
from nsrkc_core.inputs.gmacs.output import GmacsRun

VERSION = 1
WITH_GMACS_DETAIL = 4  # only a dataset that has any, so that all others keep the names that links know them by
WITH_UNFOLLOWED = 5  # likewise only one with a GMACS setting that is not followed, of which 4 kept just the message
_DATASET_VERSIONS = (VERSION, 2, 3, WITH_GMACS_DETAIL, WITH_UNFOLLOWED)  # 2 had no configuration, and 3 no comments
RUN_VERSION = 2  # 1 had no lengths, curves or harvest rule
DATASET, RUN = "nsrkc-dataset", "nsrkc-gmacs-run"
_VERSIONS_READ = {
    DATASET: _DATASET_VERSIONS,
    RUN: (VERSION, RUN_VERSION),
    History.FORMAT: (1, History.VERSION),
    RequestList.FORMAT: (1, RequestList.VERSION),
}
_ID_LETTERS = 24


def _canonical(document: Any) -> bytes:
    return json.dumps(document, sort_keys=True, separators=(",", ":")).encode()


def _id(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:_ID_LETTERS]


def _content(document: Any, kind: str) -> dict[str, Any]:
    if (
        not isinstance(document, dict)
        or document.get("format") != kind
        or not isinstance(document.get("content"), dict)
    ):
        raise InputError("the stored item is not of the kind expected")
    if document.get("version") not in _VERSIONS_READ[kind]:
        raise InputError("the data were stored by a later version of nsrkc: upgrade to open them")
    return document["content"]


def _request_list(document: Any) -> RequestList:
    return migrated_requests(_content(document, RequestList.FORMAT), document["version"])


def _check_run(stored_id: str, content: dict[str, Any]) -> None:
    refuse_unknown_keys(content, GmacsRun.model_fields, f"the GMACS run {stored_id}")
    if GmacsRun(**content).model_dump(mode="json", exclude_unset=True) != content:  # text can be of any length
        raise InputError(f"the GMACS run {stored_id} has text in place of a number")


def _check_enclosed(stored_id: str, document: Any) -> None:
    if not isinstance(document, dict) or _id(_canonical(document)) != stored_id:
        raise InputError(f"the data {stored_id} are missing from the review or were changed")
    kind = next((known for known in _VERSIONS_READ if known == document.get("format")), DATASET)
    content = _content(document, kind)
    refuse_unknown_keys(document, ("format", "version", "content"), f"the stored item {stored_id}")
    if kind == History.FORMAT:
        History(**content)
    elif kind == RequestList.FORMAT:
        _request_list(document)
    elif kind == RUN:
        _check_run(stored_id, content)
    else:
        check_dataset_document(content)
        dataset_from_document(content)


class Store:
    def __init__(self, folder: Path, unsaved: Mapping[str, dict[str, Any]] | None = None) -> None:
        """With `unsaved`, even if that is empty, the store is on trial."""
        self.folder = folder
        self._is_on_trial = unsaved is not None
        self._unsaved = dict(unsaved or {})
        self.dataset = lru_cache(maxsize=32)(self._dataset)
        self.run = lru_cache(maxsize=16)(self._run)
        self.history = lru_cache(maxsize=16)(self._history)
        self.requests = lru_cache(maxsize=16)(self._requests)

    def add_dataset(self, data: Dataset) -> str:
        if data == embedded_dataset():
            return EMBEDDED
        data = judged_by_its_run(data)  # once, so that the verdict is stored with them
        check_name_and_notes(data.name, data.notes)  # or a review of these data would not open
        version = VERSION
        if data.gmacs:
            version = WITH_UNFOLLOWED if data.gmacs.has_unfollowed_settings else WITH_GMACS_DETAIL
        return self._write({"format": DATASET, "version": version, "content": dataset_to_document(data)})

    def add_run(self, run: GmacsRun) -> str:
        return self._write({"format": RUN, "version": RUN_VERSION, "content": run.model_dump(mode="json")})

    def add_list(self, records: History | RequestList) -> str | None:
        """An empty one has no id."""
        content = records.model_dump(mode="json", exclude_defaults=True)
        if not content:
            return None
        return self._write({"format": records.FORMAT, "version": records.VERSION, "content": content})

    def scenarios(self, view: View) -> list[Scenario]:
        """Every one that a review has, those of the runs asked for included."""
        return [*view.scenarios_held(), *(run.scenario for run in self.requests(view.requests).runs())]

    def on_trial(self, documents: Mapping[str, Any]) -> "Store":
        """A store that also serves a review's documents, once checked. It writes nothing until `keep` is called."""
        for stored_id, document in documents.items():
            _check_enclosed(stored_id, document)
        return Store(self.folder, documents)

    def keep(self) -> None:
        self._write_files(map(_canonical, self._unsaved.values()))

    def document(self, stored_id: str) -> dict[str, Any]:
        if stored_id in self._unsaved:
            return self._unsaved[stored_id]
        try:
            content = (self.folder / f"{stored_id}.json").read_bytes()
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

    def _history(self, stored_id: str | None) -> History:
        return History(**_content(self.document(stored_id), History.FORMAT)) if stored_id else History()

    def _requests(self, stored_id: str | None) -> RequestList:
        return _request_list(self.document(stored_id)) if stored_id else RequestList()

    def _write(self, document: dict[str, Any]) -> str:
        content = _canonical(document)
        if self._is_on_trial:
            self._unsaved[_id(content)] = document
        else:
            self._write_files([content])
        return _id(content)

    def _write_files(self, contents: Iterable[bytes]) -> None:
        files = {self.folder / f"{_id(content)}.json": content for content in contents}
        try:
            write_whole(files, for_good=True)
        except OSError as error:
            raise InputError(f"the data could not be saved ({error.strerror}), so nothing has changed") from None
