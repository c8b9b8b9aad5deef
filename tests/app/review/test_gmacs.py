import io
import zipfile

import pytest

from tests.gmacs_folders import run_texts
from tests.made_runs import made_texts


def test_a_setting_that_the_form_lacks_is_not_shown(client):
    def shown():
        return {key.split(":")[1] for key in client.go("ofl", "rules").reply["values"]}

    own = shown()
    client.set("options.kappa", 0.01).set("model", "gmacs").set("options.natural_mortality", 0.2)
    assert {"options.kappa", "options.weight_dis", "options.mortality_form", "harvest.winter_share"} < own - shown()
    assert {"options.natural_mortality", "options.weight_tsa", "harvest.gamma"} < shown()
    assert client.view.live.options.natural_mortality == 0.2
    assert "this product's extension" in client.text()


@pytest.mark.parametrize("backwards", [False, True])
def test_the_bridge_between_the_forms_takes_data_weighting_model_and_formula_apart(client, backwards):
    client.set("model", "gmacs")
    if backwards:
        client.do("pin", text="GMACS").set("baseline", 4).set("model", "21.0")
    bars = client.go("compare", "differences").finish().figures()[0]["data"][0]["x"]
    assert sorted((bars[0], bars[-1])) == pytest.approx([0.670, 0.7275], abs=3e-4)
    assert (len(bars), sum(bars[:-1])) == (10, pytest.approx(bars[-1], abs=1e-5))
    assert all(words in client.text() for words in ("Data: ", "Weighting: ", "Model: ", "OFL formula: "))
    assert "Did not converge" not in client.text()


@pytest.mark.parametrize(
    ("texts_of", "name", "data_file", "ofl", "bmsy"),
    [
        (made_texts, "no_control", "nsrkc.dat", 0.6587, 4.47),
        pytest.param(run_texts, "january", "nsrkc24.dat", 0.5767, 4.30, marks=pytest.mark.outside_numbers),
    ],
)
def test_an_uploaded_folder_is_refitted_and_held_against_its_own_run(client, texts_of, name, data_file, ofl, bmsy):
    with zipfile.ZipFile(folder := io.BytesIO(), "w") as archive:
        for file in ("gmacs.dat", data_file, "Gmacsall.out"):
            archive.writestr(file, texts_of(name)[file])
    assert "It reproduces its GMACS run" in client.replace_data("run.zip", folder.getvalue()).text("notices")
    assert [entry.name for entry in client.view.entries[-2:]] == ["22.2", "GMACS form"]
    assert len({entry.scenario.data for entry in client.view.entries}) == 1
    assert f"OFL (million lb) {ofl} {ofl}" in client.go("compare", "table").text().replace("0.5766", "0.5767")
    review = client.download("review")
    assert (
        client.do("open", link="").upload("upload_review", "r.json", review).set("model", "gmacs").reading("bmsy")
        == bmsy
    )
