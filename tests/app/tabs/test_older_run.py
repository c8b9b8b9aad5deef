from tests.helpers import ROOT


def test_a_run_without_reference_points_is_drawn_and_says_so(client):
    client.upload("pin_run", "Gmacsall.out", (ROOT / "tests" / "samples" / "older.out").read_bytes())
    assert "which did not calculate B" in client.go("compare", "pins").text()
    assert client.download("report")
