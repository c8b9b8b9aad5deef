"""What a GMACS model's files hold that the GMACS form does not follow, as values from which the messages are made."""

import re
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from nsrkc_core.errors import Problem
from nsrkc_core.settings import Settings

LONGEST_SENTENCE = 1000
Sentence = Annotated[str, Field(max_length=LONGEST_SENTENCE)]
MESSAGE_FIELDS = {"file", "line", "cause"}  # all that version 4 of a dataset stored


class Unfollowed(Settings):
    """Something in a model's files that matters, and that the GMACS form does not follow.

    One setting has a `subject` and the number that it is `set_to`, with a `code_name` if that number is a code.
    Anything else, such as a missing file, has a `statement`. The same fault has the same `kind` on any row and with
    any value. The `cause` is the whole message, which is only ever shown.
    """

    file: Sentence
    line: int | None = Field(None, ge=0, le=10**9)
    cause: Sentence
    kind: Sentence
    subject: Sentence = ""
    set_to: float | None = None
    code_name: Sentence = ""
    statement: Sentence = ""

    @model_validator(mode="before")
    @classmethod
    def _up_to_date(cls, fields: Any) -> Any:
        return migrated(fields)

    @classmethod
    def setting(
        cls,
        file: str,
        line: int | None,
        meaning: str,
        set_to: float,
        why: str,
        *,
        kind: str,
        code_name: str = "",
        short_meaning: str = "",
    ) -> Self:
        """As "the tier is 3. Only the Tier 4 rule is followed"."""
        value = f"{set_to:g} ({code_name})" if code_name else f"{set_to:g}"
        return cls(
            file=file,
            line=line,
            cause=f"{meaning} is {value}. {why}"[:LONGEST_SENTENCE],
            kind=kind,
            subject=(short_meaning or meaning)[:LONGEST_SENTENCE],
            set_to=set_to,
            code_name=code_name,
        )

    @classmethod
    def stated(cls, file: str, line: int | None, statement: str, why: str = "", *, kind: str = "") -> Self:
        """A statement that has a number in it needs a `kind` that has none."""
        statement = statement[:LONGEST_SENTENCE]
        cause = f"{statement}. {why}" if why else statement
        return cls(file=file, line=line, cause=cause[:LONGEST_SENTENCE], kind=kind or statement, statement=statement)

    @classmethod
    def of_problem(cls, problem: Problem) -> Self:
        return cls.stated(problem.file, problem.row, problem.cause)

    @property
    def problem(self) -> Problem:
        return Problem(self.cause, self.file, row=self.line, in_text=True)

    @property
    def in_few_words(self) -> str:
        """As "M: a spline over the years" or "the tier is 3"."""
        if self.set_to is None:
            return self.statement
        if self.code_name:
            return f"{self.subject}: {self.code_name}"
        return f"{self.subject} is {self.set_to:g}"


def migrated(stored: Any) -> Any:
    """The stored fields of an Unfollowed, brought up to date.

    Version 4 of a dataset kept only the message, so its values are taken back out of the first sentence.
    """
    if not isinstance(stored, dict) or "kind" in stored or not isinstance(stored.get("cause"), str):
        return stored
    first_sentence = stored["cause"].partition(". ")[0][:LONGEST_SENTENCE]
    setting = re.fullmatch(r"(.+) is (-?\d{1,12}(?:\.\d+)?(?:e[-+]\d\d)?)(?: \((.+)\))?", first_sentence)
    if not setting:
        return {"kind": first_sentence, "statement": first_sentence, **stored}
    meaning, value, code_name = setting.groups(default="")
    subject = meaning.removeprefix("the type of ") if code_name else meaning
    subject = subject.replace("natural mortality", "M")
    return {"kind": meaning, "subject": subject, "set_to": float(value), "code_name": code_name, **stored}
