"""Printing where the encoding lacks some of our characters, as that of a pipe or a file does on Windows."""

import codecs
import io
import sys
import unicodedata

_SPELL_OUT = "nsrkc-spell-out"
_SPELLINGS = {
    "−": "-",
    "–": "-",
    "—": "-",
    "×": "x",
    "·": "*",
    "÷": "/",
    "±": "+/-",
    "≥": ">=",
    "≤": "<=",
    "²": "^2",
    "½": "1/2",
    "→": "->",
    "…": "...",
    "•": "*",
    "“": '"',
    "”": '"',
    "’": "'",
    "✓": "[ok]",
    "✕": "[x]",
    "α": "alpha",
    "β": "beta",
    "γ": "gamma",
    "κ": "kappa",
    "λ": "lambda",
    "µ": "u",
    "π": "pi",
    "ρ": "rho",
    "σ": "sigma",
    "τ": "tau",
}


def _in_ascii(character: str) -> str:
    """Its spelling, or the letter without its accent, or else its code. A "?" would hide what was there."""
    if character in _SPELLINGS:
        return _SPELLINGS[character]
    letter = unicodedata.normalize("NFD", character)[0]
    if letter.isascii() and letter.isalpha():
        return letter
    return character.encode("ascii", "backslashreplace").decode("ascii")


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    lacking = error.object[error.start : error.end]
    return "".join(map(_in_ascii, lacking)), error.end


def spell_out_what_cannot_be_printed() -> None:
    """The encoding itself stays, since whatever reads the output expects it."""
    codecs.register_error(_SPELL_OUT, _spell_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=_SPELL_OUT)
