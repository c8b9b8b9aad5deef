"""The author's own file with only the numbers changed that must change, so that the two can be compared by line."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from difflib import SequenceMatcher
from itertools import zip_longest
from typing import NamedTuple

from nsrkc_core.inputs.gmacs.data_file import CHECK_MARK
from nsrkc_core.inputs.gmacs.tape import Passage, Row, as_number


class Draft(NamedTuple):
    """A file's text, and what its words are, in order. Any after the last passage are not read."""

    text: str
    passages: Sequence[Passage]


def passages_of(rows: Iterable[Row]) -> list[Passage]:
    return [Passage(row.subject, None, len(row.entries)) for row in rows]


class _Word(NamedTuple):
    line: int
    start: int
    text: str


def _lines(text: str) -> list[str]:
    """Each with its line ending."""
    return re.findall(r"[^\r\n]*(?:\r\n?|\n)|[^\r\n]+", text)


class _Placed(NamedTuple):
    passage: Passage
    words: list[_Word]

    @property
    def identity(self) -> tuple[object, object]:
        """What makes it the same passage in two files, whatever its numbers."""
        return self.passage.kind, self.passage.which


def _by_passage(draft: Draft) -> list[_Placed]:
    """Without the check marks, so that the author's stay."""
    words = [
        _Word(number, match.start(), match[0])
        for number, line in enumerate(_lines(draft.text))
        for match in re.finditer(r"[^\s\ufeff\x00\x1a]+", line.partition("#")[0])
    ]
    placed = []
    start = 0
    for passage in draft.passages:
        its_words = words[start : start + passage.length]
        start += passage.length
        if its_words and passage.kind != CHECK_MARK:
            placed.append(_Placed(passage, its_words))
    return placed


def _same(old: str, new: str) -> bool:
    was, now = as_number(old), as_number(new)
    return old == new or (was is not None and now is not None and math.isclose(was, now, rel_tol=1e-13))


class _Revision:
    def __init__(self, text: str) -> None:
        self._lines = _lines(text)
        first_ending = re.search(r"\r\n?|\n", text)
        self._ending = first_ending[0] if first_ending else "\n"
        self._words: dict[int, dict[_Word, str]] = defaultdict(dict)
        self._above: dict[int, list[str]] = defaultdict(list)

    def replace(self, old: Sequence[_Word], new: Sequence[_Word]) -> None:
        for was, now in zip_longest(old, new[: len(old)]):
            if now is None or not _same(was.text, now.text):
                self._words[was.line][was] = now.text if now else ""
        if more := [word.text for word in new[len(old) :]]:
            self._append(old[-1], " ".join(more))

    def _append(self, word: _Word, text: str) -> None:
        self._words[word.line][word] = f"{self._words[word.line].get(word, word.text)} {text}"

    def insert(self, line: str, before: _Word | None, after: _Word | None, joins_next: bool) -> None:
        """On a line of its own, beside the rows of its kind. Within one of the author's lines, it has no comment."""
        if before and after and before.line == after.line:
            self._append(before, line.partition("#")[0].strip())
            return
        if after and (joins_next or not before):
            number = after.line
        elif before:
            number = before.line + 1
        else:
            number = 0
        self._above[number].append(line.rstrip() + self._ending)

    def _revised(self, number: int) -> str:
        """A line that has lost all its numbers becomes a comment, as authors set a row aside."""
        line = self._lines[number]
        changes = self._words.get(number, {})
        for word, text in sorted(changes.items(), reverse=True):
            line = line[: word.start] + text + line[word.start + len(word.text) :]
        if changes and not line.partition("#")[0].strip():
            return f"# {self._lines[number]}"
        return line

    def lines(self) -> Iterator[str]:
        for number in range(len(self._lines)):
            yield from self._above.get(number, ())
            yield self._revised(number)


def revised(original: Draft, wanted: Draft) -> str:
    """The `original`'s text, saying what is `wanted`."""
    old, new = _by_passage(original), _by_passage(wanted)
    wanted_lines = _lines(wanted.text)
    revision = _Revision(original.text)
    matcher = SequenceMatcher(None, [was.identity for was in old], [now.identity for now in new], autojunk=False)
    for change, start, end, new_start, new_end in matcher.get_opcodes():
        if change == "equal":
            for was, now in zip(old[start:end], new[new_start:new_end], strict=True):
                revision.replace(was.words, now.words)
            continue
        for was in old[start:end]:
            revision.replace(was.words, [])
        before = old[end - 1].words[-1] if end > 0 else None
        after = old[end].words[0] if end < len(old) else None
        joins_next = False
        for passage, words in new[new_start:new_end]:
            if after and passage.kind == old[end].passage.kind and passage.kind != old[end - 1].passage.kind:
                joins_next = True  # and so do those after it, to stay in order
            _, mark, comment = wanted_lines[words[0].line].partition("#")
            revision.insert(f"{' '.join(word.text for word in words)} {mark}{comment}", before, after, joins_next)
    return "".join(revision.lines())
