"""A fit as a GMACS folder, read back."""

import difflib
import json
import random
import re
from collections import Counter

import pytest

from app.cli import main
from nsrkc_core import HarvestRule, InputError, add_data, assess, fit, load_dataset, preset, write_gmacs
from nsrkc_core.estimation.fitting import hold, refit
from nsrkc_core.handback.folder import NOTE_NAME, gmacs_folder
from nsrkc_core.inputs.gmacs.data_parsing import parse_gmacs_data
from nsrkc_core.inputs.sheets.export import dataset_workbook
from tests.gmacs_folders import FOLLOWED, data_of, inputs_only, own_texts, run_texts
from tests.helpers import ROOT, edited, read
from tests.made_runs import made_and_real, made_data, starting_data

NEW_SEASON = ROOT / "tests" / "samples" / "uploads" / "two_tables_one_sheet.csv"


def words(text):
    return [float(word) if re.fullmatch(r"[-+.\de]+", word) else word for word in re.sub("#.*", "", text).split()]


def headline(result, rule=None):
    status = assess(result, rule)
    return [status.bmsy, status.mmb, status.ofl["length_independent"], status.abc["length_independent"]]


def written(result, rule=None):
    return gmacs_folder(result, rule).texts


def read_back(texts):
    return fit(data_of(texts), preset("gmacs"))


@pytest.mark.parametrize(
    ("texts_of", "name"),
    made_and_real(
        ["base", "m_block", "no_shell", "summer_block", "peel", "maturity"], ["january", "july_2025", *FOLLOWED]
    ),
)
def test_a_folder_read_and_written_has_the_same_numbers_in_the_same_order(texts_of, name):
    texts = inputs_only(texts_of(name))
    again = written(read_back(texts))
    assert "- Nothing." in again.pop(NOTE_NAME)
    assert {file: words(text) for file, text in again.items()} == {file: words(texts[file]) for file in again}


@pytest.mark.outside_numbers
def test_base_with_another_m_is_the_authors_own_variation():
    texts = written(fit(data_of(run_texts("base")), preset("gmacs", natural_mortality=0.23)))
    assert headline(read_back(texts)) == pytest.approx(headline(read_back(run_texts("m_023"))), rel=1e-5)
    assert "OFL: 0.614" in texts[NOTE_NAME]


def test_the_note_gives_the_one_change_and_the_ofl_to_expect():
    result = fit(made_data("base"), preset("gmacs", natural_mortality=0.23))
    note = written(result)[NOTE_NAME]
    assert "- Base M: 0.18 → 0.23.\n\n" in note
    assert float(re.search(r"OFL: (\d\.\d+)", note)[1]) == pytest.approx(headline(result)[2], abs=1e-4)


def random_scenario(data, chance):
    def some(**choices):
        return {name: chance.choice(own) for name, own in choices.items() if chance.random() < 0.25}

    if chance.random() < 0.4 and data.last_year == 2021:
        data = add_data(data, NEW_SEASON)
    if chance.random() < 0.3:
        data = edited(data, "trawl", "2019 ADFG", abundance_thousands=2500, cv=0.4)
    tables = ("trawl", "cpue", "length_compositions", "tag_recoveries")
    rows = [(table, key) for table in tables for key in data[table].keys]
    options = some(
        natural_mortality=[0.15, 0.23],
        last_year=[2006, 2014, 2019],
        handling_mortality=[0.1, 0.5],
        mortality_steps_mm=[(), (114, 134)],
        mortality_block=[(2000, 2003), (2005, 2030)],
        fixed=[{"growth_sd": 4.0}, {"log_molting_slope": -2.6}, {"log_molting_l50": 4.8}, {"growth_intercept": 9}],
        freed=[["adfg_trawl_catchability"]],
        priors=[{"nmfs_trawl_catchability": {"kind": "lognormal", "centre": 0.9, "sd": 0.1}}],
        **{f"weight_{term}": [0.5, 2] for term in ("tsa", "cpue", "tlp", "clp", "obs", "tag", "rec")},
        weight_wclp=[0],
    )
    harvest = some(gamma=[0.8], bmsy_first_year=[1990], bmsy_last_year=[2005], maturity_mm=[104])
    rule = HarvestRule(
        **harvest,
        buffer_length_independent=chance.choice([0.25, 0.4]),
        handling_mortality=options.get("handling_mortality", 0.2),
    )
    return fit(data.leaving_out(chance.sample(rows, chance.choice([0, 3, 12]))), preset("gmacs", **options)), rule


@pytest.mark.parametrize(
    "start", ["embedded", "own", pytest.param("january", marks=pytest.mark.real_files), "no_shell", "summer_block"]
)
@pytest.mark.parametrize("seed", range(5))
def test_a_random_scenario_reads_back_to_the_same_fit(start, seed):
    data = starting_data(start)
    result, rule = random_scenario(data, random.Random(f"{start} {seed}"))
    again = read_back(written(result, rule))
    assert headline(again) == pytest.approx(headline(result, rule), rel=5e-4)
    for term in ("TSA", "CPUE", "TLP", "TAG"):
        assert again.nll[term] == pytest.approx(result.nll[term], abs=0.01), term


def test_an_added_year_extends_all_that_ran_to_the_old_end():
    texts = written(fit(add_data(data_of(own_texts()), NEW_SEASON), preset("gmacs")))
    assert words(texts["nsrkc.dat"])[:2] == [1976, 2022]
    for file, said in (
        ("nsrkc.ctl", "2008 2023 .*period 1 of block 1"),
        ("nsrkc.ctl", "2022 .*last year of recruitment deviations"),
        ("nsrkc.prj", "1980 2022 .*B_MSY period"),
        ("nsrkc.prj", "2021 2022 .*period of mean M"),
        (NOTE_NAME, "- ADF&G trawl abundance: 2022 added"),
    ):
        assert re.search(f"^{said}", texts[file], re.M), said


def test_a_new_survey_and_new_periods_get_their_own_rows(tmp_path):
    (tmp_path / "trawl.csv").write_text(
        "year,survey,start,end,abundance_thousands,cv\n"
        + "".join(f"{year},KAWERAK,{year}-08-01,{year}-08-09,{year - 500},0.3\n" for year in (2012, 2015, 2016)),
        encoding="utf-8",
    )
    (tmp_path / "periods.csv").write_text(
        "process,first_year\ncpue_catchability,2015\nsummer_retention,2016", encoding="utf-8"
    )
    result = fit(add_data(data_of(own_texts()), tmp_path), preset("gmacs"))
    assert headline(read_back(written(result))) == pytest.approx(headline(result), rel=5e-4)


def test_what_gmacs_cannot_express_is_named_or_refused(base):
    result = fit(None, preset("gmacs", fixed={"growth_intercept": 9}))
    note = " ".join(written(result, HarvestRule(bmsy_last_year=2022))[NOTE_NAME].split())
    for said in ("only the length-independent rule", "no parameter “growth intercept”", "DO NOT GIVE THE SCENARIO'S"):
        assert said in note
    for refused, rule, cause in (
        (base, None, "only the gmacs model"),
        (hold(result.model, result.estimates), None, "cannot hold estimates"),
        (result, HarvestRule(handling_mortality=0.5), "one handling mortality"),
        (fit(None, preset("gmacs", fixed={"recruitment_deviation_2000": 0})), None, "one year's recruitment"),
    ):
        with pytest.raises(InputError, match=cause):
            gmacs_folder(refused, rule)


def test_the_command_and_the_function_never_overwrite(tmp_path, capsys):
    out = tmp_path / "request"
    assert main(["write-gmacs", "--natural-mortality", "0.23", "--out", str(out), "--json"]) == 0
    printed, before = json.loads(capsys.readouterr().out), {path: path.read_bytes() for path in out.iterdir()}
    result = fit(load_dataset(out), preset("gmacs"))
    assert assess(result).ofl["length_independent"] == pytest.approx(printed["ofl"]["length_independent"], rel=1e-4)
    assert main(["write-gmacs", "--out", str(out)]) == 2
    with pytest.raises(InputError, match="nothing is overwritten"):
        write_gmacs(result, out)
    assert {path: path.read_bytes() for path in out.iterdir()} == before


def test_no_block_of_m_passes_the_last_year_as_gmacs_would_stop():
    def periods(**options):
        control = written(fit(data_of(own_texts()), preset("gmacs", **options)))["nsrkc.ctl"]
        block = re.search(r"M in (period 1 of block \d)", control)
        return block and words(re.search(f"^(.*)# {block[1]}", control, re.M)[1])

    assert periods(mortality_block=(2008, 2030)) == [2008, 2021]
    assert periods(mortality_block=(2010, 2018), last_year=2015) == [2010, 2015]
    assert periods(mortality_block=(2017, 2018), last_year=2015) is None


def test_tag_recoveries_are_whole_numbers_as_gmacs_drops_any_fraction():
    texts = own_texts()
    assert all(row.fields["count"].is_integer() for row in parse_gmacs_data(texts["nsrkc.dat"], "").tags)
    fractional = {**texts, "nsrkc.dat": texts["nsrkc.dat"].replace(" 1993 1000\n", " 1993 1000.9\n")}
    assert fractional != texts
    assert data_of(fractional)["tag_recoveries"] == data_of(texts)["tag_recoveries"]


def test_a_written_folders_peels_agree_until_winter_retention_has_no_samples():
    embedded, from_folder = fit(None, preset("gmacs")), read_back(own_texts())
    assert headline(refit(from_folder, last_year=2015)) == pytest.approx(
        headline(refit(embedded, last_year=2015)), 5e-4
    )
    peels = [refit(own, last_year=2014).model for own in (embedded, from_folder)]
    roles = [own.parameters[own.positions["log_winter_retention_l50_from_2008"]].role for own in peels]
    assert roles == ["uninformed", "estimated"]


def changed_lines(before, after):
    found = difflib.unified_diff(before.splitlines(keepends=True), after.splitlines(keepends=True), n=0)
    return [line for line in found if line[:2] not in ("--", "++", "@@")]


@pytest.mark.parametrize(
    ("texts_of", "name"), made_and_real(["no_shell", "peel"], ["january", "july_2025", "no_shell", "peel"])
)
def test_a_folder_that_was_not_changed_comes_back_as_it_came(texts_of, name):
    texts = inputs_only(texts_of(name))
    assert inputs_only(written(read_back(texts))).items() <= texts.items()


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
def test_only_the_lines_that_must_change_do_and_the_authors_bytes_stay(tmp_path, encoding):
    (sent := tmp_path / "sent").mkdir()
    for name, text in own_texts().items():
        own = text.replace("# ", "# révisé — ").replace("0.18 ", "0.1800\t").replace("\n", "\r\n")
        (sent / name).write_bytes(own.encode(encoding))
    data = read(dataset_workbook(load_dataset(sent)), "saved.xlsx")
    write_gmacs(
        fit(data.leaving_out([("trawl", "2019 ADFG")]), preset("gmacs", natural_mortality=0.2)), tmp_path / "back"
    )
    changes = {
        name: changed_lines(*((tmp_path / own / name).read_bytes().decode(encoding) for own in ("sent", "back")))
        for name in own_texts()
    }
    assert changes["gmacs.dat"] == changes["nsrkc.prj"] == []
    was, now = changes["nsrkc.ctl"]
    assert now == was.replace("-0.1800", "+0.2")
    count, fewer, row, set_aside = changes["nsrkc.dat"]
    assert (words(count[1:])[0] - words(fewer[1:])[0], set_aside) == (1, f"+# {row[1:]}")


@pytest.mark.parametrize(("texts_of", "name"), made_and_real(["base"], ["base"]))
def test_a_new_seasons_rows_follow_the_last_of_their_kind_and_no_comment_is_lost(texts_of, name):
    texts = inputs_only(texts_of(name))
    data = data_of(texts)
    catch = data.frame("catch")
    catch.loc[len(catch)] = [2025, 100_000, None, "2025-06-20", "2025-07-20", None, 4000, 3000, 5000]
    again = written(fit(data.with_frame("catch", catch), preset("gmacs")))
    last_catch = data["catch"].of_year(2024)["summer_retained"] / 1000
    assert re.search(rf"\n2024\s+4\s+3\s+1\s+{last_catch:g}.*\n2025 4 3 1 100 ", again[data.name])
    for file, text in texts.items():
        assert not Counter(re.findall("#.*", text)) - Counter(re.findall("#.*", again[file]))
        assert len(changed_lines(text, again[file])) <= 30
