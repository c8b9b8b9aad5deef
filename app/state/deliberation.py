"""What the Team writes with its decision. The limits keep a link openable whatever the script."""

import re
from datetime import date
from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from nsrkc_core.settings import Settings

LONGEST_STATEMENT = 4000
LONGEST_RISK_NOTE = 2000


def _printable(text: str) -> str:
    """Text pasted from Word has line breaks and control characters of its own, which a workbook cannot hold."""
    with_plain_breaks = re.sub(r"\r\n|[\r\v\f]", "\n", text)
    return re.sub(r"[\x00-\x08\x0e-\x1f\ufffe\uffff]", "", with_plain_breaks)


Prose = Annotated[str, Field(max_length=LONGEST_STATEMENT), AfterValidator(_printable)]


class Risk(Settings):
    level: Literal["normal", "increased", "extreme"] | None = None
    note: Annotated[str, Field(max_length=LONGEST_RISK_NOTE), AfterValidator(_printable)] = ""


class Deliberation(Settings):
    """`requests` is what has yet to be entered as requests. The last four are the rows of the SSC's risk table."""

    rationale: Prose = ""
    requests: Prose = ""
    assessment: Risk = Risk()
    population: Risk = Risk()
    environment: Risk = Risk()
    fishery: Risk = Risk()


Month = Annotated[str, Field(pattern=r"^(19|20|21)\d\d-(0[1-9]|1[0-2])$")]


def this_month() -> str:
    return f"{date.today():%Y-%m}"


def month_in_words(month: str | None) -> str:
    return f"{date.fromisoformat(f'{month}-01'):%B %Y}" if month else "not recorded"


class RequestText(Settings):
    """What is written of a request. It is open until it has an `answer`, and `filed` if an earlier review gave that."""

    by: Literal["Team", "SSC"] = "Team"
    month: Month | None = None
    words: Prose = ""
    answer: Prose = ""
    filed: bool = False
