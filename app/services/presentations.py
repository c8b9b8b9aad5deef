"""What each presenter is showing. It is in the data folder, which outlasts a restart and which all hosts share.

A presentation's room is the hash of a secret that only the presenter's browser has, so nobody else can steer it.
"""

import hashlib
import os
import re
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

from app.services.records import read_record, write_record
from nsrkc_core.errors import InputError

FORMAT, VERSION = "nsrkc-presentation", 1
_ROOM_LETTERS = 16
SILENCE_SECONDS = 12  # the presenter's browser speaks every 3, from a hidden tab too


def room_of(secret: str) -> str:
    return hashlib.sha256(secret.encode()).hexdigest()[:_ROOM_LETTERS]


class Presentations:
    """A file's time of change is when its presenter was last heard from."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def _file(self, room: str) -> Path:
        return self._folder / f"{room}.json"

    def shown_in(self, room: str) -> dict[str, Any] | None:
        """None if nobody has presented there. Raises InputError if it cannot be read just now."""
        if not re.fullmatch(f"[0-9a-f]{{{_ROOM_LETTERS}}}", room):
            return None
        record = read_record(self._file(room), FORMAT, VERSION)
        return record.get("shown") if record else None

    def is_attended(self, room: str) -> bool:
        try:
            return time.time() - self._file(room).stat().st_mtime < SILENCE_SECONDS
        except OSError:
            return False

    def heard_from(self, secret: str) -> None:
        with suppress(OSError):
            os.utime(self._file(room_of(secret)))

    def live_room(self, review_id: str, publishers_room: str) -> str:
        """Where that published review is being presented now: by its publisher, or else by someone who opened it."""
        others = sorted(path.stem for path in self._folder.glob("*.json"))
        for room in filter(self.is_attended, (publishers_room, *others)):
            with suppress(InputError):
                shown = self.shown_in(room)
                if not shown or shown.get("stopped"):
                    continue
                if room == publishers_room or shown.get("review") == review_id:
                    return room
        return ""

    def show(self, secret: str, shown: dict[str, Any]) -> None:
        room = room_of(secret)
        before = None
        with suppress(InputError):  # a damaged file is mended by being written again
            before = self.shown_in(room)
        if before and not before.get("stopped") and not shown["review"]:  # a reload forgets which was opened
            shown = {**shown, "review": before.get("review", "")}
        if shown == before:
            self.heard_from(secret)
            return
        try:
            write_record(self._file(room), {"format": FORMAT, "version": VERSION, "shown": shown}, for_good=False)
        except OSError as error:
            raise InputError(f"those who follow cannot be shown this view ({error.strerror})") from None
