"""The layouts of GMACS's versions, and files that are in none of them."""

import re

import pytest

from nsrkc_core import InputError, assess, fit, preset
from nsrkc_core.handback.folder import gmacs_folder
from nsrkc_core.inputs.gmacs.control.whole import read_control
from nsrkc_core.inputs.gmacs.data_parsing import parse_gmacs_data
from nsrkc_core.inputs.gmacs.run_list import RunSettings
from nsrkc_core.inputs.gmacs.writing.wanted import original_folder
from tests.gmacs_folders import data_of, in_layout, own_texts, with_word

UNKNOWN = r"does not read through in any layout\. We know those of GMACS 2\.20\.18 to 2\.20\.37"


def causes(texts):
    return [str(own.problem) for own in data_of(texts).gmacs.unfollowed]


def line_of(text, comment):
    return next(number for number, line in enumerate(text.split("\n"), 1) if f"# {comment}" in line)


def newest():
    return in_layout(own_texts(), "2.20.37")


@pytest.mark.parametrize("version", ["2.20.33", "2.20.37"])
def test_a_newer_layout_is_read_and_written_whatever_its_header_says(version):
    texts = in_layout(own_texts(), version)
    data = data_of(texts)
    assert data.gmacs.configuration == data_of(own_texts()).gmacs.configuration
    assert original_folder(data).model.control.reader.layout.name == version
    asked = fit(data, preset("gmacs", natural_mortality=0.23, last_year=2020))
    again = data_of(gmacs_folder(asked).texts)
    assert original_folder(again).model.control.reader.layout.name == version
    assert assess(fit(again, preset("gmacs"))).ofl == pytest.approx(assess(asked).ofl, rel=5e-4)


@pytest.mark.parametrize(
    ("switch", "said"),
    [
        ("growth", r"nsrkc.ctl, line \d+: the switch for copying growth from males to females is 1\. Only 0"),
        ("effort", r"nsrkc.dat, line \d+: the form of effort extrapolation is 1\. Only 0"),
    ],
)
def test_a_new_switch_that_is_on_is_named(switch, said):
    (cause,) = causes(in_layout(own_texts(), "2.20.37", **{switch: "1"}))
    assert re.match(said, cause)


@pytest.mark.parametrize(
    ("row", "code", "said"),
    [("type of prediction", "-1", "not scaled by their sample sizes"), ("likelihood type", "7", "exact fit is 0")],
)
def test_a_new_code_is_named_by_what_it_means(row, code, said):
    control = newest()["nsrkc.ctl"]
    for position in (1, 2):
        control = with_word(control, line_of(control, row), position, code)
    (cause,) = causes(newest() | {"nsrkc.ctl": control})
    assert re.search(f"{row} for matrix 2 is {code}.*{said}", cause)


@pytest.mark.parametrize("extra", ["0", "1", "0.5", "0 0 0 0 0 0 0", "a copy", "a column"])
def test_wherever_a_later_version_adds_numbers_none_is_reported_as_a_setting(extra):
    lines, data = newest()["nsrkc.ctl"].split("\n"), parse_gmacs_data(newest()["nsrkc.dat"], "nsrkc.dat")
    filled = [at for at, line in enumerate(lines) if line.partition("#")[0].strip()][:-1]
    for at in filled[:30] + filled[30::4]:
        changed = {"a copy": [lines[at]] * 2, "a column": [f"0 {lines[at]}"]}.get(extra, [extra, lines[at]])
        with pytest.raises(InputError, match=UNKNOWN) as raised:
            read_control("\n".join([*lines[:at], *changed, *lines[at + 1 :]]), "a.ctl", data, RunSettings())
        assert len(raised.value.problems) == 1


def test_the_last_line_that_made_sense_is_the_one_before_the_change():
    control = newest()["nsrkc.ctl"]
    line = line_of(control, "share legal")
    later = control.replace("# share legal\n", "# share legal\n0 0 1 # something new\n")
    (cause,) = causes(newest() | {"nsrkc.ctl": later})
    assert line <= int(re.search(r"The last line that made sense is (\d+)", cause)[1]) <= line + 5


@pytest.mark.parametrize(("file", "before"), [("nsrkc.prj", "tier"), ("gmacs.dat", "number of years peeled")])
def test_nor_is_a_shifted_number_of_the_other_files(file, before):
    lines = newest()[file].split("\n")
    lines.insert(line_of(newest()[file], before) - 1, "3")
    (cause,) = causes(newest() | {file: "\n".join(lines)})
    assert re.match(f"{file}.*{UNKNOWN}", cause)


@pytest.mark.parametrize("before", ["number of sexes", "number of catch frames", "number of indices", "rows in each"])
def test_nor_one_of_the_data_file(before):
    lines = newest()["nsrkc.dat"].split("\n")
    lines.insert(line_of(newest()["nsrkc.dat"], before) - 1, "0")
    with pytest.raises(InputError, match=UNKNOWN):
        parse_gmacs_data("\n".join(lines), "nsrkc.dat")


def test_a_file_from_before_blocks_of_years_is_called_older_and_its_data_load():
    older = "24 # parameters\n" + "0.18 0.1 1 -3 1 0.18 0.2\n" * 24 + "2\n9999\n"
    (cause,) = causes(texts := own_texts() | {"nsrkc.ctl": older})
    assert "is in an older layout" in cause
    assert data_of(texts).tables_digest == data_of(own_texts()).tables_digest


def test_settings_with_rows_of_their_own_are_still_named():
    control = own_texts()["nsrkc.ctl"]
    unfished = re.sub(
        r".*# first year's logit.*\n", "", with_word(control, line_of(control, "type of initial"), 1, "0")
    )
    assert "the type of initial conditions is 0 (unfished)" in causes(own_texts() | {"nsrkc.ctl": unfished})[0]
    by_length = re.sub(r".*# weight\n", "4e-7 3.1\n", with_word(control, line_of(control, "form of weight"), 1, "1"))
    assert "weight at length is 1 (a power of length)" in causes(own_texts() | {"nsrkc.ctl": by_length})[0]
