"""A GMACS setting that is not followed is a value, whether it was just read or was stored with only its message."""

import json
import pickle

import pytest

from app.services.store import Store
from nsrkc_core import InputError, assess, fit, load_dataset, preset
from nsrkc_core.dataset.documents import check_dataset_document
from nsrkc_core.dataset.gmacs.unfollowed import Unfollowed
from nsrkc_core.handback.folder import NOTE_NAME, gmacs_folder
from nsrkc_core.inputs.gmacs.tape import NotFollowed
from nsrkc_core.inputs.sheets.export import dataset_workbook
from tests.gmacs_folders import data_of, own_texts, with_word
from tests.helpers import ROOT

# A release that wrote version 4 saved these, and gave them these digests. Never edit them.
VERSION_4 = ROOT / "tests" / "samples" / "unfollowed-v4"
SPLINE, LOOSE_CATCH = "f66e7fb64e93cd9b8d5756da", "c7b19e7030205188c99649cc"
DIGESTS = {SPLINE: "2309b523ce57a6eefc9f766b", LOOSE_CATCH: "67ee81b7697f33e81a9032f3"}


def with_setting(file, comment, position, word):
    texts = own_texts()
    line = next(number for number, text in enumerate(texts[file].split("\n"), 1) if text.endswith(f"# {comment}"))
    return data_of(texts | {file: with_word(texts[file], line, position, word)})


@pytest.mark.parametrize(
    ("file", "comment", "position", "word", "few_words"),
    [
        ("nsrkc.ctl", "natural mortality", 2, "1", "M: a spline over the years"),
        ("nsrkc.ctl", "natural mortality", 5, "1", "the mirror of M is 1"),
        ("nsrkc.ctl", "growth", 1, "3", "growth: gamma increments"),
        ("nsrkc.ctl", "growth", 1, "0", "the type of growth is 0"),
        ("nsrkc.ctl", "molting", 1, "1", "molting: always"),
        ("nsrkc.prj", "tier", 1, "3", "the tier is 3"),
        ("nsrkc.prj", "tier", 1, "4 4", "this file does not read through in any layout"),
    ],
)
def test_its_few_words_are_the_same_whether_read_now_or_stored_as_a_message(file, comment, position, word, few_words):
    (setting,) = with_setting(file, comment, position, word).gmacs.unfollowed
    assert setting.in_few_words == few_words
    assert Unfollowed(file=setting.file, line=setting.line, cause=setting.cause).in_few_words == few_words


def test_its_kind_is_the_same_at_any_value_and_differs_between_settings():
    (third,) = with_setting("nsrkc.prj", "tier", 1, "3").gmacs.unfollowed
    (fifth,) = with_setting("nsrkc.prj", "tier", 1, "5").gmacs.unfollowed
    (molt,) = with_setting("nsrkc.ctl", "switch for a terminal molt", 1, "1").gmacs.unfollowed
    assert (third.subject, third.set_to, fifth.set_to) == ("the tier", 3, 5)
    assert third.kind == fifth.kind != molt.kind
    assert pickle.loads(pickle.dumps(NotFollowed([third]))).unfollowed == (third,)


def test_only_data_that_have_one_are_stored_as_version_5(tmp_path):
    store = Store(tmp_path)
    refused = with_setting("nsrkc.prj", "tier", 1, "3")
    stored_id = store.add_dataset(refused)
    assert store.document(stored_id)["version"] == 5
    assert Store(tmp_path / "other").on_trial({stored_id: store.document(stored_id)}).dataset(stored_id) == refused
    assert store.document(store.add_dataset(data_of(own_texts())))["version"] == 4
    (tmp_path / "data.xlsx").write_bytes(dataset_workbook(refused))
    assert load_dataset(tmp_path / "data.xlsx").gmacs == refused.gmacs


@pytest.mark.parametrize("stored_id", DIGESTS)
def test_version_4_opens_under_its_key_from_the_store_and_from_a_review(stored_id, tmp_path):
    store = Store(VERSION_4 / "stored")
    assert store.dataset(stored_id).digest == DIGESTS[stored_id]
    review = Store(tmp_path).on_trial({stored_id: store.document(stored_id)})
    assert review.dataset(stored_id) == store.dataset(stored_id)


def test_a_refused_model_of_version_4_is_still_refused_in_the_same_words():
    for data in (Store(VERSION_4 / "stored").dataset(SPLINE), load_dataset(VERSION_4 / "data.xlsx")):
        assert [setting.in_few_words for setting in data.gmacs.unfollowed] == ["M: a spline over the years"]
        read_again = data_of({source.name: source.text for source in data.gmacs.sources})
        assert read_again.digest == data.digest
        with pytest.raises(InputError, match=r"nsrkc.ctl, line 81: the type of natural mortality is 1 \(a spline"):
            fit(data, preset("gmacs"))


def test_a_model_of_version_4_that_lacks_a_setting_is_still_handed_back():
    data = Store(VERSION_4 / "stored").dataset(LOOSE_CATCH)
    varied = fit(data, preset("gmacs", natural_mortality=0.23))
    folder = gmacs_folder(varied)
    assert assess(folder.fit).bmsy == pytest.approx(assess(varied).bmsy, rel=1e-4)
    assert "the CV of this catch is 0.05" in " ".join(folder.texts[NOTE_NAME].split())


def test_text_in_place_of_its_line_is_refused():
    content = json.loads((VERSION_4 / "stored" / f"{SPLINE}.json").read_bytes())["content"]
    content["gmacs"]["unfollowed"][0]["line"] = "81"
    with pytest.raises(InputError, match="text in place of a number"):
        check_dataset_document(content)
