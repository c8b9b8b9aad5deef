import json

from app.cli import main
from tests.helpers import ROOT

SAMPLES = ROOT / "tests" / "samples"


def test_each_added_file_is_fitted(capsys):
    catch, lengths = (str(SAMPLES / f"new_year_{table}.csv") for table in ("catch", "lengths"))
    assert main(["fit", "--json", "--add", catch, "--add", lengths]) == 0
    out, err = capsys.readouterr()
    assert json.loads(out)["last_year"] == 2022
    assert "new_year_lengths.csv adds 0 and changes 1 in table length_compositions" in err


def test_replacing_warns_of_removed_rows_and_doubtful_units(capsys):
    assert main(["discards", "--data", str(SAMPLES / "trawl_in_crab.csv")]) == 0
    err = capsys.readouterr().err
    assert "removed 15 of the 21 rows of table trawl" in err
    assert "looks like crab" in err


def test_discards_says_when_the_data_run_past_its_season(tmp_path, capsys):
    later = tmp_path / "later.csv"
    later.write_text(
        (SAMPLES / "new_year_catch.csv").read_text(encoding="utf-8").replace("2022", "2023"), encoding="utf-8"
    )
    assert main(["discards", "--add", str(SAMPLES / "new_year_catch.csv"), "--add", str(later)]) == 0
    assert "is for 2022, but the data have a summer catch in 2023" in capsys.readouterr().err
