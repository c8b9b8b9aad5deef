"""What a file leaves open, and who settles it."""

from collections.abc import Mapping
from typing import NamedTuple

from nsrkc_core.errors import InputError, Problem


class Question(NamedTuple):
    """`choices` maps each answer to its button's label."""

    id: str
    text: str
    choices: dict[str, str]
    default: str | None = None


class Unanswered(Exception):
    def __init__(self, question: Question) -> None:
        self.question = question


class Answers:
    """A viewer's answers so far. None stands for nobody to ask, as on the command line."""

    def __init__(self, by_question: Mapping[str, str] | None) -> None:
        self.by_question = by_question

    def to(self, question: Question, unattended: str | Problem) -> str:
        """With nobody to ask, `unattended` is the answer, or the reason to refuse the file."""
        if self.by_question is None:
            if isinstance(unattended, Problem):
                raise InputError(unattended)
            return unattended
        if self.by_question.get(question.id) not in question.choices:
            raise Unanswered(question)
        return self.by_question[question.id]
