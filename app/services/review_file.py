"""A review as one file: the view, with every dataset and GMACS run that it refers to."""

import json
from collections.abc import Callable
from typing import Any

from app.services.store import Store
from app.state.link import view_from_document, view_to_document
from app.state.view import EMBEDDED, MAX_ASKED_RUNS, MAX_MODELS, View
from nsrkc_core.dataset.documents import refuse_unknown_keys
from nsrkc_core.errors import InputError, Problem
from nsrkc_core.inputs.archives import File
from nsrkc_core.inputs.text import decode

FORMAT, VERSION = "nsrkc-review", 1
_MOST_DOCUMENTS = 3 * (MAX_MODELS + MAX_ASKED_RUNS + 3) + 2  # for each scenario, and then the history and the requests


def _stored_ids(view: View, store: Store) -> list[str]:
    ids = {view.history, view.requests}
    for entry in view.entries:
        ids |= {entry.run, entry.data}
    for scenario in store.scenarios(view):
        ids |= {scenario.data, scenario.origin, (scenario.held_at or scenario).data}
    return sorted(stored_id for stored_id in ids if stored_id and stored_id != EMBEDDED)


def save_review(view: View, store: Store) -> bytes:
    stored = {stored_id: store.document(stored_id) for stored_id in _stored_ids(view, store)}
    return json.dumps({"format": FORMAT, "version": VERSION, "view": view_to_document(view), "stored": stored}).encode()


def _parse(text: str) -> dict[str, Any]:
    try:
        document = json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(Problem("this is not a review file, or it is damaged here", row=error.lineno)) from None
    except (ValueError, RecursionError):
        raise InputError("this is not a review file") from None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InputError("this is not a review file")
    if document.get("version") != VERSION:
        raise InputError("this review was saved by a later version of nsrkc: upgrade to open it")
    refuse_unknown_keys(document, ("format", "version", "view", "stored"), "the review")
    if not isinstance(document.get("stored"), dict) or len(document["stored"]) > _MOST_DOCUMENTS:
        raise InputError("the review's data are damaged")
    return document


def _on_trial(view: View, enclosed: dict[str, Any], store: Store) -> Store:
    """The list of requests is read first, since it names the data of the runs asked for."""
    request_list = {view.requests: enclosed.get(view.requests)} if view.requests else {}
    named = _stored_ids(view, store.on_trial(request_list))
    refuse_unknown_keys(enclosed, named, "the review's list of stored items")
    return store.on_trial({stored_id: enclosed.get(stored_id) for stored_id in named})


def open_review(file: File, store: Store, rehearse: Callable[[View, Store], None] | None = None) -> View:
    """Nothing is stored until all is checked, and `rehearse` has used the view and its data without an error."""
    try:
        document = _parse(decode(file.content, file.name))
        view = view_from_document(document.get("view"))
        trial = _on_trial(view, document["stored"], store)
        if rehearse:
            rehearse(view, trial)
        trial.keep()
    except InputError as error:
        raise InputError(problem._replace(file=file.name) for problem in error.problems) from None
    return view
