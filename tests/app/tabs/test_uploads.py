"""New data go in without anything being lost or fitted unseen."""

import io
import re
import zipfile

import pytest

from nsrkc_core import assess, fit, preset
from tests.helpers import ROOT, SMALL_DAT, SMALL_OUT, embedded_text


def header(table):
    return embedded_text(table).splitlines()[0]


NEW_CATCH = f"{header('catch')}\n2022,120000,5000,2022-06-15,2022-07-24,,2500,7000,9000".encode()
LENGTHS = header("length_compositions") + "\ntrawl_ADFG,{},100,10,10,10,10,10,5,3,2,2,3,5,8,10,7,3,2"


def data_of(client):
    return client.services.store.dataset(client.view.live.data)


def test_new_years_are_simply_added(client):
    client.upload("upload", "catch.csv", NEW_CATCH).upload("upload", "lengths.csv", LENGTHS.format(2022).encode())
    assert (data_of(client).last_year, len(data_of(client)["length_compositions"].rows)) == (2022, 109)
    assert "Length compositions: adds 1 row (trawl ADFG 2022)." in client.text("notices")


@pytest.mark.parametrize(("choice", "rows"), [("Add and update", 108), ("Replace", 1)])
def test_a_revision_is_shown_first_with_its_effect_on_the_ofl(own_client, config, choice, rows):
    preview = own_client.upload("upload", "lengths.csv", LENGTHS.format(2020).encode()).text("notices")
    assert "changes 1 row (trawl ADFG 2020), removes 107 rows" in preview
    assert "Add keeps the rows that the file lacks" in preview
    assert (own_client.view.live.data, config.data_folder.exists()) == ("2021", False)
    own_client.press(choice)
    assert len(data_of(own_client)["length_compositions"].rows) == rows
    assert f"{choice}: the OFLs would be {own_client.reading('ofl_length_independent'):.3f}" in preview
    assert f"from an MMB of {own_client.reading('mmb'):.2f}" in preview


def test_a_column_in_the_wrong_unit_is_held_back_until_it_is_converted(client):
    trawl = (
        f"{header('trawl')}\n1996,ADFG,1996-07-25,1996-08-05,1300000,0.3\n2002,ADFG,2002-07-25,2002-08-05,2000000,0.3"
    )
    assert "Nothing is loaded yet" in client.upload("upload", "trawl.csv", trawl.encode()).text("notices")
    assert client.view.live.data == "2021"
    trawl = data_of(client.press("Convert").press("Add and update"))["trawl"]
    assert dict(zip(trawl.keys, trawl.column("abundance_thousands"), strict=True))["1996 ADFG"] == 1300


def test_a_pasted_column_in_the_wrong_unit_is_held_back_too(client, data):
    kilograms = "\n".join(f"{0.45359237 * lb:.5f}" for lb in data["length_classes"].column("weight_lb"))
    client.set("display.table", "length_classes").go("data", "tables")
    client.do("paste", table="length_classes", row=0, column="weight_lb", text=kilograms)
    assert (client.view.live.data, "Not in the fit yet" in client.text()) == ("2021", True)
    assert client.press("Convert").reading("ofl_length_independent") == pytest.approx(0.670, abs=0.001)
    client.do("paste", table="length_classes", row=0, column="weight_lb", text=kilograms)
    assert client.press("Keep as typed").reading("ofl_length_independent") == pytest.approx(0.304, abs=0.001)


def test_an_ambiguous_table_is_asked_about(client):
    client.upload("upload", "index.csv", b"Year,CPUE,SD\n2008,1.50,0.06\n2009,1.39,0.06")
    assert (client.view.live.data, "Nothing is loaded yet" in client.text("notices")) == ("2021", True)


def test_models_follow_new_data_when_asked_and_no_change_spans_two_years(client):
    client.set("display.data_for_all", False).upload("upload", "catch.csv", NEW_CATCH).go("compare", "table")
    assert "21.0 is for 2022" in client.text("strip")
    assert not re.search(r" [+−]\d", client.text("strip"))
    assert re.search(r"OFL, length-independent \(million lb\) .* n/c ABC, length-independent", client.text())
    client.press("Give every model the latest data")
    assert {client.services.dataset(entry.scenario).digest for entry in client.view.entries} == {data_of(client).digest}
    assert "latest data" not in client.text()
    moved = assess(fit(data_of(client), preset("22.1")))
    assert (moved.year, f"{moved.ofl['length_dependent']:.3f}" in client.text()) == (2023, True)


def test_a_model_folder_is_loaded_and_its_run_listed(client):
    with zipfile.ZipFile(folder := io.BytesIO(), "w") as archive:
        archive.writestr("run/gmacs.dat", "small.dat\nsmall.ctl\nsmall.prj\n")
        archive.write(SMALL_DAT, "run/small.dat")
        archive.write(SMALL_OUT, "run/Gmacsall.out")
    client.upload("upload", "run.zip", folder.getvalue()).press("Replace")
    assert (data_of(client).last_year, client.view.entries[-1].name) == (2017, "GMACS 2017")
    assert "not that run" in client.text("notices").replace("the folder's", "that")


def test_a_slip_in_a_surveys_name_is_asked_about(client):
    def send(name):
        return client.upload("upload", name, (ROOT / "tests/samples/uploads" / name).read_bytes())

    send("catch_2022.csv")
    assert "no survey 'ADFGTRAWL'. Is it ADFG?" in send("survey_name_slip.csv").text("notices")
    assert client.press("It is ADFG").reading("ofl_length_independent") == 0.496
    client.undo()
    assert "its own catchability cancels it" in send("survey_name_slip.csv").press("It is a new").text("notices")
    client.undo()
    assert "row 3 is hidden" in send("hidden_row.xlsx").text("notices")
    assert client.press("Pass over").reading("ofl_length_independent") == 0.496
