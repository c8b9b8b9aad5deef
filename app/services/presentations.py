"""What each presenter is showing. It is in the data folder, which outlasts a restart and which all hosts share.

A presentation's room is the hash of a secret that only the presenter's browser has, so nobody else can steer it.
"""

import hashlib
import re
from contextlib import suppress
from pathlib import Path
from typing import Any

from app.services.records import read_record, write_record
from nsrkc_core.errors import InputError

FORMAT, VERSION = "nsrkc-presentation", 1
_ROOM_LETTERS = 16


def room_of(secret: str) -> str:
    return hashlib.sha256(secret.encode()).hexdigest()[:_ROOM_LETTERS]


class Presentations:
    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def shown_in(self, room: str) -> dict[str, Any] | None:
        if not re.fullmatch(f"[0-9a-f]{{{_ROOM_LETTERS}}}", room):
            return None
        with suppress(InputError):  # the presenter's next change mends it
            return (read_record(self._folder / f"{room}.json", FORMAT, VERSION) or {}).get("shown")
        return None

    def show(self, secret: str, shown: dict[str, Any]) -> None:
        if shown == self.shown_in(room := room_of(secret)):
            return
        try:
            document = {"format": FORMAT, "version": VERSION, "shown": shown}
            write_record(self._folder / f"{room}.json", document, for_good=False)
        except OSError as error:
            raise InputError(f"those who follow cannot be shown this view ({error.strerror})") from None
