"""Folders as authors send them."""

import io
import struct
import tracemalloc
import zipfile

import pytest

from app.cli import main
from nsrkc_core import InputError, assess, fit, load_dataset, preset
from nsrkc_core.dataset.limits import MAX_FILE_BYTES, MAX_MODELS, MEGABYTE
from nsrkc_core.inputs.archives import File, read_path
from nsrkc_core.inputs.gmacs.folder import read_gmacs_models
from tests.gmacs_folders import data_of, on_disk, own_texts, pin_of, zipped
from tests.helpers import SMALL_OUT, read

OUT = SMALL_OUT.read_text(encoding="utf-8")


def model(folder="", **options):
    return {f"{folder}/{name}".lstrip("/"): text for name, text in own_texts(**options).items()}


@pytest.fixture(params=["folder", "zip"])
def send(request, tmp_path):
    def read_them(texts):
        if request.param == "zip":
            return read_gmacs_models([File("sent.zip", zipped({".": texts}))], "sent")
        return read_gmacs_models(read_path(on_disk(tmp_path, texts)), "sent")

    return read_them


def names(found):
    assert all(folder.data.gmacs.configuration for folder in found.folders)
    return [folder.data.name for folder in found.folders]


@pytest.mark.parametrize(
    "other", ["summary.csv", "summary.xlsx", "spare.dat", "damaged.zip", "notes/old.ctl", "base/log.txt"]
)
def test_an_unrelated_file_is_named_and_blocks_nothing(send, other):
    content = {".dat": own_texts()["nsrkc.dat"], ".zip": b"PK\x03\x04", ".txt": bytes(MAX_FILE_BYTES + 1)}
    found = send(model("base") | model("m_023") | {other: content.get(other[-4:], "model,ofl\nbase,0.5\n")})
    assert (names(found), found.unread) == (["base", "m_023"], [])
    assert other.rpartition("/")[2] in found.passed_over[0]


@pytest.mark.parametrize(
    "place", ["base/jitter/run_{}", "base/retro_{}", "base/{}", "base_jitter/{}", "base_peel{}", "base/x/seed{}"]
)
def test_a_models_repeated_runs_are_named_and_not_even_opened(send, place):
    repeats = {f"{place.format(number)}/{name}": "?" for number in range(1, 101) for name in own_texts()}
    found = send(model("base") | repeats)
    assert (names(found), found.unread) == (["base"], [])
    assert f"{place.format(1)} and 99 more like it, taken for a jitter" in found.passed_over[0]


@pytest.mark.parametrize(
    ("folders", "wanted"),
    [
        (["base", "base/m_023"], ["base", "m_023"]),
        (["base/run", "m_023/run"], ["base", "m_023"]),
        (["base/v1", "m_023/v1"], ["base", "m_023"]),
        (["2024/base", "2025/base", "2025/peel"], ["2024/base", "2025/base", "peel"]),
        (["a/b/c/d/base", "a/final", "a/m"], ["base", "final", "m"]),
        ([f"model_{number}" for number in range(6)], [f"model_{number}" for number in range(6)]),
        (["jitter/1", "jitter/2"], ["1", "2"]),
        ([""], ["sent"]),
    ],
)
def test_each_model_is_called_by_what_tells_it_from_the_others(send, folders, wanted):
    assert names(send({name: text for folder in folders for name, text in model(folder).items()})) == wanted


@pytest.mark.parametrize("output", ["Gmacsall_m023.out", "GMACSALL.OUT", "results.txt", "output/Gmacsall.out"])
def test_an_output_is_found_under_another_name(send, output):
    found = send(model("m") | {f"m/{output}": OUT, "m/gmacs.log.txt": "done"})
    assert found.folders[0].run.ofl == 0.6


@pytest.mark.parametrize(
    ("named", "path"),
    [("control.txt", "m/control.txt"), ("..\\inputs\\a.ctl", "inputs/a.ctl"), ("C:\\Crab\\A.CTL", "m/a.ctl")],
)
def test_a_file_is_found_by_whatever_name_gmacs_dat_gives_it(send, named, path):
    texts = model("m")
    texts |= {path: texts.pop("m/nsrkc.ctl"), "m/gmacs.dat": texts["m/gmacs.dat"].replace("nsrkc.ctl", named)}
    assert names(send(texts)) == ["m"]


def test_models_without_a_gmacs_dat_of_that_name_are_found(send):
    texts = model("bare") | model("flat")
    del texts["bare/gmacs.dat"]
    texts |= dict.fromkeys(("flat/one.dat", "flat/two.dat"), texts.pop("flat/gmacs.dat"))
    assert names(send(texts)) == ["bare", "one", "two"]


def test_each_models_own_zip_is_opened_but_not_a_backup(send):
    zips = {f"{name}.zip": zipped({".": own_texts()}) for name in ("base", "m_023", "base/old")}
    assert names(send(model("base") | zips)) == ["base", "m_023"]


def test_a_model_whose_data_cannot_be_read_keeps_its_output_and_blocks_no_other(send):
    found = send(model("base") | model("cut") | {"cut/nsrkc.dat": "1976\n2021\n7\n7\n", "cut/Gmacsall.out": OUT})
    ((name, (problem,), run),) = found.unread
    assert (names(found), name, problem.file, run.ofl) == (["base"], "cut", "cut/nsrkc.dat", 0.6)


@pytest.mark.parametrize("encoding", ["utf-8", "cp437", "cp1252"])
def test_accents_survive_a_zip_that_does_not_name_its_encoding(encoding):
    raw = "modèle_révisé".encode(encoding)
    content = zipped({"x" * len(raw): own_texts()}).replace(b"x" * len(raw), raw)
    assert names(read_gmacs_models([File("sent.zip", content)], "sent")) == ["modèle_révisé"]


def test_one_model_beside_a_summary_is_read_but_a_fits_tables_come_first(tmp_path):
    on_disk(tmp_path, model("base") | {"summary.csv": "year,OFL (t),ABC (t)\n2025,280,200\n"})
    assert load_dataset(tmp_path).gmacs.configuration
    on_disk(tmp_path, {"cpue.csv": "year,cpue,cv\n2019,1,0.3\n"})
    loaded = load_dataset(tmp_path)
    assert (loaded.gmacs, "'base/gmacs.dat'" in " ".join(loaded.notes)) == (None, True)


@pytest.mark.parametrize(
    "pin", [lambda: pin_of(own_texts(), M_pars_est=[0.18]), lambda: pin_of(own_texts())[:200], lambda: "1 2 3", str]
)
def test_a_pin_that_does_not_fit_is_set_aside(pin):
    detail = data_of(own_texts() | {"gmacs.pin": pin()}).gmacs
    assert detail.configuration == data_of(own_texts()).gmacs.configuration
    assert detail.remarks[0].startswith("gmacs.pin was set aside")


def test_a_fixed_value_that_a_pin_changes_is_followed_and_named(tmp_path, capsys):
    texts = own_texts(natural_mortality=0.23)
    on_disk(tmp_path, texts | {"gmacs.pin": pin_of(texts, M_pars_est=[0.18, 0.5])})
    found, usual = (assess(fit(data, preset("gmacs"))).ofl for data in (load_dataset(tmp_path), None))
    assert found == pytest.approx(usual, rel=1e-3)
    assert main(["fit", "--model", "gmacs", "--data", str(tmp_path)]) == 0
    assert "gmacs.pin sets the base M to 0.18, where the control file fixes it at 0.23" in capsys.readouterr().err


def understated(name, method, *others):
    with zipfile.ZipFile(content := io.BytesIO(), "w", method) as archive:
        archive.writestr(name, bytes(60 * MEGABYTE))
        for other in others:
            archive.writestr(other, "")
    return content.getvalue().replace(struct.pack("<I", 60 * MEGABYTE), struct.pack("<I", 1000))


@pytest.mark.parametrize(
    ("name", "method", "others"),
    [
        ("catch.csv", zipfile.ZIP_DEFLATED, []),
        ("catch.csv", zipfile.ZIP_BZIP2, []),
        ("xl/worksheets/sheet1.xml", zipfile.ZIP_DEFLATED, ["xl/workbook.xml"]),
    ],
)
def test_an_archives_stated_sizes_are_not_trusted(name, method, others):
    content = understated(name, method, *others)
    tracemalloc.start()
    with pytest.raises(InputError, match=f"a.zip/{name}: it unpacks to more than the 1,000 bytes"):
        read(content, "a.zip")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 10 * MEGABYTE


def test_past_a_limit_the_file_and_the_limit_are_named(send):
    large = {
        "big/Gmacsall.out": OUT + " " * MAX_FILE_BYTES,
        "long/nsrkc.ctl": own_texts()["nsrkc.ctl"] + " " * 3_000_000,
    }
    big, long = (folder.data.gmacs for folder in send(model("big") | model("long") | large).folders)
    assert "big/Gmacsall.out: the file is 30 MB, and the limit is 30 MB" in big.remarks[0]
    assert "3.0 MB, and the limit for a model's input file is 2 MB" in long.unfollowed[0].cause
    many = {f"{'m' * (number + 1)}/gmacs.dat": own_texts()["gmacs.dat"] for number in range(MAX_MODELS + 1)}
    with pytest.raises(InputError, match="GMACS models, and the limit is 50"):
        send(many)
