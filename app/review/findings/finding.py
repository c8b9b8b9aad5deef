"""One row of a model's checklist."""

from typing import Literal, NamedTuple

Level = Literal["pass", "note", "concern", "failure"]


class ReviewFinding(NamedTuple):
    """A "note" is listed but not counted, since it does not bear on the advice.

    `message` is for whoever is fitting the model. A concern or a failure also has words `for_the_record`, as the Team
    would put it to the SSC: no parameter's name, code, button or advice on fitting.
    """

    check: str
    level: Level
    message: str
    for_the_record: str = ""


class Pending(NamedTuple):
    """A check without a result so far."""

    check: str
    message: str
    level: str = "pending"
