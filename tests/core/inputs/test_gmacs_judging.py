"""A folder with a setting that is not followed is offered only if its own output shows that it does not matter."""

import json
import re

import pytest

from app.cli import main
from nsrkc_core import InputError, assess, fit, load_dataset, preset
from nsrkc_core.dataset.dataset import dataset_from_document, dataset_to_document
from nsrkc_core.diagnostics.judging import judged_by_its_run
from nsrkc_core.diagnostics.reproduction import reproduction
from nsrkc_core.handback.folder import NOTE_NAME, gmacs_folder
from tests.gmacs_folders import data_of, inputs_only, on_disk, own_texts, run_texts
from tests.made_runs import made_data, made_inputs, made_texts

GMACS = preset("gmacs")
HARMLESS = {"catch_cv_05": "the CV of this catch is 0.05", "bias_correction": "bias correction"}


@pytest.mark.parametrize("name", HARMLESS)
def test_a_setting_that_does_not_matter_is_named_and_kept(name):
    data = made_data(name)
    assert reproduction(fit(data, GMACS)).is_the_run
    assert [HARMLESS[name] in own.cause for own in data.gmacs.lacks] == [True]
    assert not any("cannot be refitted" in note for note in data.notes)
    assert judged_by_its_run(dataset_from_document(json.loads(json.dumps(dataset_to_document(data))))) == data
    same = inputs_only(gmacs_folder(fit(data, GMACS)).texts)
    assert {file: text.split() for file, text in same.items()} == {f: made_texts(name)[f].split() for f in same}
    varied = fit(data, preset("gmacs", curve_breaks={"molting": [2008]}, last_year=2022))
    folder = gmacs_folder(varied)
    assert assess(folder.fit).bmsy == pytest.approx(assess(varied).bmsy, rel=1e-5)
    assert HARMLESS[name] in " ".join(folder.texts[NOTE_NAME].split())
    assert HARMLESS[name] in data_of(inputs_only(folder.texts)).gmacs.unfollowed[0].cause


@pytest.mark.parametrize(
    ("name", "output", "cause"),
    [
        ("catch_cv_30", "catch_cv_30", r"is 0\.3.*does not reproduce it. The largest difference is 13\.7%, in MMB"),
        ("f_penalty", "f_penalty", r"the mean F is 1.*does not reproduce it. The largest difference is 23\.1%, in OFL"),
        ("catch_cv_30", "base", "not this folder's own. It gives other CVs"),
        ("f_penalty", "base", "not this folder's own. It gives 0 as the weight of the penalty for the mean F"),
        ("catch_cv_05", None, r"the CV of this catch is 0\.05"),
        ("bias_correction", None, "bias correction"),
    ],
)
def test_one_that_matters_or_has_no_output_of_its_own_is_refused(name, output, cause):
    data = data_of((made_texts(output) if output else {}) | made_inputs(name))
    with pytest.raises(InputError, match=re.compile(cause, re.S)):
        fit(data, GMACS)
    assert (data.gmacs.configuration, data.gmacs.nearest, data.gmacs.lacks) == (None, None, ())


@pytest.mark.outside_numbers
@pytest.mark.parametrize("name", HARMLESS)
def test_gmacs_own_run_shows_that_a_setting_does_not_matter(name):
    data = data_of(run_texts(name))
    assert reproduction(fit(data, GMACS)).is_the_run
    assert [HARMLESS[name] in setting.cause for setting in data.gmacs.lacks] == [True]


@pytest.mark.outside_numbers
@pytest.mark.parametrize(
    ("name", "output", "cause"),
    [
        ("catch_cv_30", "catch_cv_30", r"is 0\.3.*does not reproduce it. The largest difference is 4\.9%, in MMB"),
        ("f_penalty", "f_penalty", r"the mean F is 1.*does not reproduce it. The largest difference is 15\.5%, in OFL"),
        ("catch_cv_30", "base", "not this folder's own. It gives other CVs"),
        ("f_penalty", "base", "not this folder's own. It gives 0 as the weight of the penalty for the mean F"),
    ],
)
def test_gmacs_own_output_shows_that_one_does_or_that_it_is_another_folders(name, output, cause):
    with pytest.raises(InputError, match=re.compile(cause, re.S)):
        fit(data_of(run_texts(output) | inputs_only(run_texts(name))), GMACS)


def test_an_output_without_an_ofl_cannot_judge():
    texts = made_texts("peel") | {"nsrkc.ctl": made_texts("bias_correction")["nsrkc.ctl"]}
    with pytest.raises(InputError, match="it has no OFL"):
        fit(data_of(texts), GMACS)


def test_a_fault_on_every_catch_row_is_one_message():
    texts = own_texts()
    rows, count = re.subn(r" 0\.03 1 2 ", " 0.2 1 2 ", texts["nsrkc.dat"])
    (only,) = data_of(texts | {"nsrkc.dat": rows.replace(" 0.2 1 2 ", " 0.1 1 2 ", 5)}).gmacs.unfollowed
    assert re.search(rf"this catch is 0\.1\..* The same goes for {count - 1} more rows, down to line \d+$", only.cause)


def test_python_and_the_command_judge_a_folder_too(capsys, tmp_path):
    def folder(name):
        return on_disk(tmp_path / name, made_texts(name))

    with pytest.warns(UserWarning, match="This model lacks"):
        assert fit(load_dataset(folder("catch_cv_05")), GMACS).converged
    assert main(["fit", "--model", "gmacs", "--data", str(folder("bias_correction"))]) == 0
    assert "This model lacks" in capsys.readouterr().err
    assert main(["fit", "--model", "gmacs", "--data", str(folder("f_penalty"))]) == 2
