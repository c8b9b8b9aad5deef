"""Every number in a model's settings is followed, is known not to matter, or is named."""

import re
from collections import Counter
from functools import cache

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from nsrkc_core import InputError, fit, preset
from nsrkc_core.harvest.rule import rule_for_model
from nsrkc_core.inputs.gmacs import model_files
from nsrkc_core.inputs.gmacs.data_checks import unfollowed_data
from nsrkc_core.inputs.gmacs.data_parsing import parse_gmacs_data
from nsrkc_core.inputs.gmacs.model_files import ModelFiles, Text, read_model
from nsrkc_core.model.gmacs.configured import options_for_data
from nsrkc_core.model.model import Model
from tests.fuzzing import damaged
from tests.gmacs_folders import data_of, own_texts, with_word
from tests.made_runs import made_inputs, made_texts

# By what the reader calls each number. docs/gmacs.md gives the reasons.
HARMLESS = re.compile(
    "|".join(
        [
            "of the jitter|standard errors|last phase|reference points|pin file|screen output|function calls",
            "sex ratio|years to equilibrium|phase of random walks|bias correction|share legal|functional maturity",
            "unfished recruitment|steepness|old-shell crab|block number of (growth|molting)|number of knots",
            "block function|environmental variable|random-walk (block|sd)|number of extra|last year of period",
            "selectivity of 1 in the last class|class in which selectivity is 1|retaining crab|retention type",
            "controls on F|penalty on .* of the F of|emphasis on catch|weight of the penalty for",
            "share in a tail|lambda on sample size|emphasis on lengths|multiplier of sample size",
            "MSY|holding F|whose growth|spawning potential|yield curve|project|strateg|state rule",
        ]
    )
)
IGNORED_UNLESS_USED = re.compile("bound of|prior (type|value) of|phase of")


def read(texts, parsed):
    names = [
        "gmacs.dat",
        *(next(n for n in texts if n.endswith(end) and n != "gmacs.dat") for end in (".dat", ".ctl", ".prj")),
    ]
    model = read_model(ModelFiles(*(Text(name, texts[name]) for name in names)), parsed)
    if model.lacks:
        raise InputError(setting.problem for setting in model.lacks)
    return model


def effect(data, model):
    """All that the numbers of a fit and its OFL can depend on."""
    own = model.configuration
    data = data.with_tables([], gmacs=data.gmacs.replace(configuration=own, weights_lb=model.control.weights_lb))
    built = Model(data, options_for_data(data, preset("gmacs")))
    arrays = [part.tobytes() if hasattr(part, "tobytes") else part for part in built.inputs]
    parameters = [p if p.role == "estimated" else (p.name, p.start) for p in built.parameters]
    return repr((arrays, parameters, built.weights, own.maturity, own.averaging, rule_for_model(own)))


def each_number(texts, parsed):
    for tape in read(texts, parsed).tapes:
        seen = Counter()
        for row in tape.rows:
            for entry in row.entries.values():
                seen[entry.line] += 1
                yield tape.file, entry, seen[entry.line], row


def check_every_number(texts):
    data = data_of(texts)
    parsed = parse_gmacs_data(texts[data.name], data.name)
    usual, outcomes = read(texts, parsed), Counter()
    usual_effect = effect(data, usual)
    for file, entry, position, row in each_number(texts, parsed):
        value = entry.value + (-1 if entry.value > 1900 else 1) if entry.value.is_integer() else entry.value * 0.9
        if entry.value and entry.meaning.startswith(("the block number", "the mirror")):
            value = 0  # the next block has the same years, and the next index is a mirror too
        try:
            changed = read({**texts, file: with_word(texts[file], entry.line, position, repr(value))}, parsed)
        except InputError as error:
            assert all(problem.file and problem.row and len(problem.cause) > 20 for problem in error.problems), entry
            outcomes["named"] += 1
            continue
        differs = changed[0] != usual[0] or changed.control.weights_lb != usual.control.weights_lb
        if differs and effect(data, changed) != usual_effect:
            outcomes["followed"] += 1
            continue
        outcomes["harmless"] += 1
        is_mirror = row.subject.startswith("the settings of") and row["mirror"].value
        if HARMLESS.search(entry.meaning) or is_mirror:
            continue
        assert IGNORED_UNLESS_USED.search(entry.meaning), entry
        if "phase" in row.entries:
            is_fixed, is_uniform = row["phase"].value < 1, row["prior type"].value == 0
            mixed_scale = re.search("logit|alpha|molting CV|scale of the recruits", entry.meaning)
            assert is_fixed or "phase" in entry.meaning or (is_uniform if "prior" in entry.meaning else mixed_scale), (
                entry
            )
    return outcomes


def test_each_number_of_a_model_in_turn(monkeypatch):
    # The data file stays as it is, so it is checked again only when the selectivities that bear on it change.
    checked = cache(lambda data, numbered, curves: list(unfollowed_data(data, numbered, list(curves))))
    monkeypatch.setattr(model_files, "unfollowed_data", lambda data, numbered, own: checked(data, numbered, tuple(own)))
    outcomes = check_every_number(own_texts())
    assert min(outcomes[kind] for kind in ("followed", "named", "harmless")) > 150


@pytest.mark.parametrize(
    ("meaning", "value"),
    [
        ("the emphasis on catch for frame 1", "0.1"),
        ("the emphasis on catch for frame 4", "1"),
        ("the weight of the penalty for the mean F", "1000"),
        ("the male phase of the controls on F of Summer_Com", "-1"),
        ("the upper bound of log mean F of the controls on F of Summer_Com", "-3"),
        ("the year of the bias correction for its end", "2020"),
        ("the initial value of the first year's logit of old-shell crab of 104 mm", "0"),
        ("the phase of the multiplier of sample size in group 3", "4"),
        ("the prior type of the extra CV of index 4", "1"),
        ("the prior type of the selectivity slope of Summer_Com", "3"),
        ("the likelihood type for matrix 2", "5"),
        ("the switch for holding F in the OFL for Subsistence", "1"),
        ("the limit on function calls", "1"),
        ("the selectivity type for Subsistence", "-3"),
        ("the selectivity type for NMFS_Trawl", "9"),
    ],
)
def test_a_number_that_matters_only_at_some_values_is_named_with_its_file_line_and_meaning(meaning, value):
    texts = made_inputs("base")
    parsed = parse_gmacs_data(texts["nsrkc.dat"], "nsrkc.dat")
    file, entry, position, _ = next(found for found in each_number(texts, parsed) if found[1].meaning == meaning)
    data = data_of({**texts, file: with_word(texts[file], entry.line, position, value)})
    with pytest.raises(InputError, match=re.escape(f"{file}, line {entry.line}: {meaning} is {value}")):
        fit(data, preset("gmacs"))
    assert data.tables_digest == data_of(texts).tables_digest


@pytest.mark.parametrize(
    ("row", "position", "value", "cause"),
    [
        ("2024 4 3 1", 6, "0.2", "the CV of this catch is 0.2"),
        ("2024 4 3 1", 11, "0.5", "the handling mortality of this catch is 0.5"),
        ("2024 4 3 1", 5, "0", "no retained catch"),
        ("2 2024 4 5 1 0", 3, "5", "the season of this index is 5"),
        ("2 2024 4 5 1 0", 6, "1", "the maturity code of this index is 1"),
        ("2 2024 4 5 1 0", 11, "4", "whose type is 2"),
        ("2017 2 1 1 1 2 0", 8, "30", "only with one sample size"),
        ("8 1 8 3 1 3", 6, "4", "another selectivity than the first"),
    ],
)
def test_so_is_one_in_the_data_file(row, position, value, cause):
    texts = made_inputs("base")
    lines = [" ".join(line.split()) for line in texts["nsrkc.dat"].split("\n")]
    line = next(number for number, words in enumerate(lines, 1) if words.startswith(row))
    data = data_of({**texts, "nsrkc.dat": with_word(texts["nsrkc.dat"], line, position, value)})
    with pytest.raises(InputError, match=rf"nsrkc.dat, line {line}: .*{cause}"):
        fit(data, preset("gmacs"))


@pytest.mark.parametrize("file", ["nsrkc.ctl", "nsrkc.prj", "gmacs.dat"])
def test_a_cut_or_garbled_file_loses_neither_the_data_nor_the_output(file):
    texts = made_texts("base")
    whole = data_of(texts)
    for text, cause in (
        (texts[file][: int(0.8 * len(texts[file]))], "the file ends before"),
        (texts[file].replace("\n9999", "\n9 9999"), "where the closing 9999 should"),
        (texts[file].replace("\n9999", "\nx"), "'x' is not a number"),
    ):
        data = data_of({**texts, file: text})
        assert (data.tables_digest, data.gmacs.printed.mmb) == (whole.tables_digest, whole.gmacs.printed.mmb)
        with pytest.raises(InputError, match=rf"{file}, line \d+: .*{cause}"):
            fit(data, preset("gmacs"))


def test_a_missing_control_file_is_not_made_up():
    data = data_of({name: text for name, text in own_texts().items() if name != "nsrkc.ctl"})
    with pytest.raises(InputError, match=r"it names the control file 'nsrkc\.ctl', which is not beside it"):
        fit(data, preset("gmacs"))


@settings(max_examples=60)
@given(st.data())
def test_damaged_settings_give_a_model_or_a_clear_refusal(drawn):
    texts = own_texts(mortality_block=(2017, 2018))
    file = drawn.draw(st.sampled_from(["nsrkc.ctl", "nsrkc.prj"]))
    data = data_of({**texts, file: drawn.draw(damaged(re.sub("#.*", "", texts[file])))})
    assert data.gmacs.configuration or all(own.file and own.cause for own in data.gmacs.unfollowed)
    assert bool(data.gmacs.configuration) != bool(data.gmacs.unfollowed)
