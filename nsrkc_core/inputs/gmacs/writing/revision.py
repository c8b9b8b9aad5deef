"""The author's own file with only the numbers changed that must change, so that the two can be compared by line."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from difflib import SequenceMatcher
from itertools import accumulate, zip_longest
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
    """With their ends."""
    return re.findall(r"[^\r\n]*(?:\r\n?|\n)|[^\r\n]+", text)


def _by_passage(draft: Draft) -> list[tuple[Passage, list[_Word]]]:
    words = [
        _Word(at, found.start(), found[0])
        for at, line in enumerate(_lines(draft.text))
        for found in re.finditer(r"[^\s\ufeff\x00\x1a]+", line.partition("#")[0])
    ]
    ends = accumulate(passage.length for passage in draft.passages)
    pairs = [(own, words[end - own.length : end]) for own, end in zip(draft.passages, ends, strict=True)]
    return [(own, words) for own, words in pairs if words and own.kind != CHECK_MARK]  # the author's marks stay


def _same(old: str, new: str) -> bool:
    was, now = as_number(old), as_number(new)
    return old == new or (was is not None and now is not None and math.isclose(was, now, rel_tol=1e-13))


class _Revision:
    def __init__(self, text: str) -> None:
        self._lines = _lines(text)
        self._end = ends[0] if (ends := re.search(r"\r\n?|\n", text)) else "\n"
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
        else:
            at = after.line if after and (joins_next or not before) else before.line + 1 if before else 0
            self._above[at].append(line.rstrip() + self._end)

    def _revised(self, at: int) -> str:
        line, changes = self._lines[at], self._words.get(at, {})
        for word, text in sorted(changes.items(), reverse=True):
            line = line[: word.start] + text + line[word.start + len(word.text) :]
        return f"# {self._lines[at]}" if changes and not line.partition("#")[0].strip() else line

    def lines(self) -> Iterator[str]:
        """A line that has lost all its numbers becomes a comment, as authors set a row aside."""
        for at in range(len(self._lines)):
            yield from self._above.get(at, ())
            yield self._revised(at)


def revised(original: Draft, wanted: Draft) -> str:
    """The `original`'s text, saying what is `wanted`."""
    old, new, fresh_lines = _by_passage(original), _by_passage(wanted), _lines(wanted.text)
    revision = _Revision(original.text)
    matcher = SequenceMatcher(None, [own[:2] for own, _ in old], [own[:2] for own, _ in new], autojunk=False)
    for change, start, end, new_start, new_end in matcher.get_opcodes():
        if change == "equal":
            for (_, was), (_, now) in zip(old[start:end], new[new_start:new_end], strict=True):
                revision.replace(was, now)
            continue
        for _, was in old[start:end]:
            revision.replace(was, [])
        before, after = old[end - 1][1][-1] if end else None, old[end][1][0] if end < len(old) else None
        joins_next = False
        for passage, words in new[new_start:new_end]:
            joins_next |= end < len(old) and passage.kind == old[end][0].kind != old[end - 1][0].kind
            comment = "".join(fresh_lines[words[0].line].partition("#")[1:])
            revision.insert(f"{' '.join(word.text for word in words)} {comment}", before, after, joins_next)
    return "".join(revision.lines())
