"""Reviews published to the server under a name. Each version is kept for good, as the data that it names are."""

import hashlib
import re
import unicodedata
from contextlib import suppress
from datetime import UTC, datetime
from itertools import count
from pathlib import Path
from typing import Any, NamedTuple

from app.services.records import read_record, write_record
from app.state.link import view_from_document, view_to_document
from app.state.migration import with_runs_in_the_list
from app.state.requests import RequestStore
from app.state.view import LONGEST_NAME, View
from nsrkc_core.errors import InputError

FORMAT, VERSION = "nsrkc-published-review", 1
ADDRESS = re.compile(r"#review=([0-9a-f]{10})(?:\.([0-9]{1,6}))?")


class Publication(NamedTuple):
    """`id` comes from the name, whatever its letter case, so no name ever becomes a path.

    `room` is where its publisher presents.
    """

    id: str
    number: int
    name: str
    when: datetime
    room: str = ""

    @property
    def latest_address(self) -> str:
        return f"#review={self.id}"

    @property
    def address(self) -> str:
        return f"{self.latest_address}.{self.number}"


def _tidy(name: str) -> str:
    return " ".join(unicodedata.normalize("NFC", name.encode(errors="replace").decode()).split())


def id_of(name: str) -> str:
    return hashlib.sha256(_tidy(name).casefold().encode()).hexdigest()[:10]


class PublishedReviews:
    """Each number ever given has an empty file in a folder of its own, so that a withdrawn one is never given again."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._issued = folder.with_name(f"{folder.name}-numbers")
        with suppress(OSError):  # for those of earlier releases
            for path in folder.glob("*/*/review.json"):
                self._issue(review_id=path.parent.parent.name, number=path.parent.name)

    def _issue(self, review_id: str, number: object) -> bool:
        """True for just one of those who ask for a number, ever."""
        self._issued.mkdir(parents=True, exist_ok=True)
        try:
            (self._issued / f"{review_id}.{number}").touch(exist_ok=False)
        except FileExistsError:
            return False
        return True

    def _file(self, review_id: str, number: int) -> Path:
        return self._folder / review_id / str(number) / "review.json"

    def _numbers(self, review_id: str) -> list[int]:
        """Newest first."""
        names = (path.parent.name for path in (self._folder / review_id).glob("*/review.json"))
        return sorted((int(name) for name in names if name.isdecimal()), reverse=True)

    def _latest_number(self, review_id: str) -> int:
        return max(self._numbers(review_id), default=0)

    def _read(self, review_id: str, number: int) -> tuple[Publication, Any]:
        if (document := read_record(self._file(review_id, number), FORMAT, VERSION)) is None:
            raise InputError("no such review has been published on this server")
        try:
            when = datetime.fromisoformat(document["published"]).astimezone(UTC)
            publication = Publication(review_id, number, str(document["name"]), when, str(document.get("room", "")))
            return publication, document["view"]
        except (KeyError, TypeError, ValueError):
            raise InputError("its file in the data folder is damaged") from None

    def _next_number(self, review_id: str) -> int:
        issued = (int(path.suffix[1:]) for path in self._issued.glob(f"{review_id}.*") if path.suffix[1:].isdecimal())
        first = max([*self._numbers(review_id), *issued], default=0) + 1
        return next(number for number in count(first) if self._issue(review_id, number))

    def unchanged(self, name: str, view: View, store: RequestStore) -> Publication | None:
        """The latest version under that name, if it holds this very view."""
        review_id = id_of(name)
        with suppress(InputError):
            latest, document = self._read(review_id, self._latest_number(review_id))
            if with_runs_in_the_list(view_from_document(document), store) == view:
                return latest
        return None

    def publish(self, name: str, view: View, room: str = "") -> Publication:
        review_id = id_of(name)
        name = _tidy(name)
        when = datetime.now(UTC)
        if not 0 < len(name) <= LONGEST_NAME:
            raise InputError(f"a published review needs a name, of at most {LONGEST_NAME} letters")
        document = {"format": FORMAT, "version": VERSION, "name": name, "published": when.isoformat(), "room": room}
        try:
            number = self._next_number(review_id)
            write_record(self._file(review_id, number), {**document, "view": view_to_document(view)}, for_good=True)
        except OSError as error:
            raise InputError(f"the review could not be published ({error.strerror})") from None
        return Publication(review_id, number, name, when, room)

    def open(self, address: re.Match[str]) -> tuple[Publication, View]:
        review_id, number = address.groups()
        publication, document = self._read(review_id, int(number) if number else self._latest_number(review_id))
        return publication, view_from_document(document)

    def by_name(self) -> list[list[Publication]]:
        """Each name's versions, and the names too, newest first. A damaged one is left out."""
        names = []
        for folder in self._folder.glob("*"):
            versions = []
            for number in self._numbers(folder.name):
                with suppress(InputError):
                    publication, _ = self._read(folder.name, number)
                    versions.append(publication)
            if versions:
                names.append(versions)
        return sorted(names, key=lambda versions: versions[0].when, reverse=True)
