"""GMACS files as their users keep them, and as older versions wrote them."""

import re
import zipfile

import pytest

from nsrkc_core import InputError, load_dataset
from nsrkc_core.inputs.archives import File, read_path
from nsrkc_core.inputs.gmacs.folder import read_gmacs_files, read_gmacs_run
from nsrkc_core.inputs.gmacs.output import read_gmacs_output
from tests.helpers import ROOT, SMALL_DAT, SMALL_OUT, shared

SAMPLES = ROOT / "tests" / "samples"
DAT, OUT, OLDER_OUT = (
    SMALL_DAT.read_text(encoding="utf-8"),
    SMALL_OUT.read_text(encoding="utf-8"),
    (SAMPLES / "older.out").read_text(encoding="utf-8"),
)
RUN_LIST, TABLE = "# data\r\nModel.DAT\r\nmodel.ctl\r\nmodel.prj\r\n", "year,cpue,cv\n2019,1,0.3\n"
UNFLAGGED = (SAMPLES / "no_format_flags.dat").read_text(encoding="utf-8")


def chosen(texts):
    return read_gmacs_files([File(name, text.encode()) for name, text in texts.items()], "chosen")


def at(path):
    return read_gmacs_files(read_path(path), path.name)


def test_the_top_run_list_chooses_the_data_and_the_run(tmp_path):
    (tmp_path / "older").mkdir()
    top = {"gmacs.dat": RUN_LIST, "gmacs_files_in.dat": RUN_LIST, "model.dat": DAT, "a.dat": UNFLAGGED}
    older = {"older/gmacs.dat": RUN_LIST, "older/model.dat": UNFLAGGED, "older/Gmacsall.out": OLDER_OUT}
    for name, text in {**top, **older, "Gmacsall.out": OUT, "cpue.csv": TABLE}.items():
        (tmp_path / name).write_bytes(text.encode())
    data, run = at(tmp_path)
    assert (data.name, data.tables_digest, run.ofl) == ("model.dat", at(SMALL_DAT).data.tables_digest, 0.6)
    others = "a.dat, cpue.csv, gmacs_files_in.dat; Gmacsall.out, gmacs.dat, model.dat in older"
    assert data.notes[-1] == f"Not read, as the data come from model.dat: {others}."


@pytest.mark.parametrize("sample", ["no_format_flags.dat", "model_folder.zip"])
def test_a_zipped_folder_and_a_file_without_flags_read_alike(sample):
    assert at(SAMPLES / sample).data.digest == at(SAMPLES / "with_flags.dat").data.digest


def test_several_catch_frames_need_no_flags():
    assert chosen({"a.dat": re.sub(r"\n0 # \w+", "", DAT)}).data.digest == at(SMALL_DAT).data.digest


def test_the_oldest_indices_have_no_type_or_time():
    oldest = UNFLAGGED.replace("1\n1\n2\n1 2011", "1\n2\n1 2011").replace(" 2 0.5\n", " 2\n")
    assert chosen({"a.dat": oldest}).data["trawl"].rows[0] == (2011, "ADFG", "2011-06-27", "2011-06-27", 3000, 0.3)


def test_an_unreadable_output_is_noted_and_the_data_load():
    data, run = chosen({"model.dat": DAT, "Gmacsall.out": OUT[:200]})
    assert (data.last_year, run) == (2017, None)
    assert data.notes[-1].startswith("The GMACS run was not read. Gmacsall.out: has no 'Summary'")


def test_tables_are_left_to_their_own_reader(tmp_path):
    assert chosen({"cpue.csv": TABLE, "model/gmacs.dat": RUN_LIST, "model/model.dat": DAT}) is None
    (tmp_path / "cpue.csv").write_text(TABLE, encoding="utf-8")
    (tmp_path / "Gmacsall.out").write_text(OUT, encoding="utf-8")
    loaded = load_dataset(tmp_path)
    assert loaded["cpue"].rows == ((2019, 1, 0.3),)
    assert loaded.notes[-1].endswith("are not read: 'Gmacsall.out'.")


@pytest.mark.parametrize(
    ("texts", "message"),
    [
        ({"gmacs.dat": RUN_LIST}, "gmacs.dat, row 2: this is GMACS's list of a model's files, not data: give 'Model"),
        ({"gmacs.dat": RUN_LIST, "a.dat": DAT}, "gmacs.dat, row 2: it names the data file 'Model.DAT', which is not"),
        ({"a.ctl": "2\n1\n2008\n2025\n"}, "a.ctl: this is a GMACS control file"),
        ({"a.prj": "0\n0 0 1\n"}, "a.prj: this is a GMACS projection file"),
        ({"a.txt": "# Number of parameters = 1\n7.0\n"}, "a.txt: this is a list of a run's parameter values"),
        ({"a.out": OLDER_OUT}, "a.out: this is a GMACS run's output, not data: add it under “Add models”"),
        (
            {"a.dat": (SAMPLES / "midpoints_for_breaks.dat").read_text(encoding="utf-8")},
            "a.dat, row 15: this is GMACS's echo",
        ),
        ({"a.dat": DAT, "b.dat": DAT}, "2 GMACS data files and no gmacs.dat (a.dat, b.dat)"),
    ],
)
def test_what_is_refused_gets_its_true_cause(texts, message):
    with pytest.raises(InputError, match=re.escape(message)):
        chosen(texts)


def test_data_given_as_a_run_are_called_data():
    with pytest.raises(InputError, match="this is a GMACS data file, not a run's results"):
        read_gmacs_output(DAT, "a.dat")


def test_a_run_is_taken_from_a_zipped_folder(tmp_path):
    with zipfile.ZipFile(path := tmp_path / "model.zip", "w") as archive:
        archive.writestr("run/older/Gmacsall.out", OLDER_OUT)
        archive.writestr("run/Gmacsall.out", OUT)
    assert read_gmacs_run(read_path(path)[0]).ofl == 0.6
    with pytest.raises(InputError, match=r"holds no Gmacsall\.out"):
        read_gmacs_run(read_path(SAMPLES / "model_folder.zip")[0])


def test_an_older_output_reads_alike_but_zeros_are_no_reference_points():
    older, newer = read_gmacs_output(OLDER_OUT, "a.out"), read_gmacs_output(OUT, "a.out")
    assert older == newer.replace(version="2.01.M.01", bmsy=None, projected_mmb=None, ofl=None)


@pytest.mark.outside_numbers
def test_the_real_folders_are_read():
    top, older = at(shared("gmacs")), at(shared("gmacs/older"))
    assert (top.data.name, round(top.run.ofl, 2)) == ("nsrkc24.dat", 0.58)
    assert older.data.tables_digest == at(shared("gmacs/nsrkc23.dat")).data.tables_digest
    assert (older.run.version, older.run.ofl, len(older.run.mmb)) == ("2.01.M.07", None, 49)
