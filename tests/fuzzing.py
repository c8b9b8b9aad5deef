"""Hypothesis strategies that damage a good input."""

import copy
import re

from hypothesis import strategies as st

_WORDS = ["", "0", "1", "2", "-1", "9", "999", "1e999", "nan", "0.5", "99999999999", "2017", "x", "\n", "#", "é", "1 1"]
JSON_VALUES = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=8) | st.sampled_from([10**400, "2021"]),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=8), inner, max_size=3),
    max_leaves=5,
)


@st.composite
def damaged(draw, text):
    """The text with a few words replaced, and perhaps cut short."""
    parts = re.split(r"(\s+)", text)
    for at in draw(st.lists(st.integers(0, len(parts) - 1), min_size=1, max_size=3)):
        parts[at] = draw(st.sampled_from(_WORDS))
    return "".join(parts[: draw(st.sampled_from([None] * 4) | st.integers(0, len(parts)))])


@st.composite
def damaged_document(draw, document):
    """The JSON document with one value, at any depth, replaced."""
    holder = node = copy.deepcopy(document)
    while True:
        key = draw(st.sampled_from(list(node) if isinstance(node, dict) else range(len(node))))
        if not (node[key] and isinstance(node[key], dict | list) and draw(st.integers(0, 5))):
            node[key] = draw(JSON_VALUES)
            return holder
        node = node[key]
