def test_an_invalid_edit_is_kept_as_a_draft_until_it_is_put_right(client):
    before = client.set("display.table", "trawl").go("data", "tables").reading("nll")
    assert "row 22, column start: a value is needed" in client.do("add_row", table="trawl").text()
    client.do("paste", table="trawl", row=21, column="year", text="2021\tNBS\t7/29/2021\t8/7/2021\t4,370.0\t0\r\n")
    assert "column cv: must be more than 0" in client.text()
    assert (client.view.live.data, client.reading("nll")) == ("2021", before)
    assert client.do("edit_cell", table="trawl", row=21, column="cv", text="0.43").reading("nll") != before
    assert client.undo().view.live.data == "2021"


def test_editing_a_cell_back_returns_to_the_original_data(client):
    cell = {"table": "cpue", "row": 0, "column": "cpue"}
    assert client.do("edit_cell", **cell, text="2,5").view.live.data != "2021"
    assert client.do("edit_cell", **cell, text="2.03").view.live.data == "2021"
