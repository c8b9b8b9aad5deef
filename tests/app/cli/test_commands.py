import json
import subprocess
import sys

import pytest

from app.cli import commands, main
from nsrkc_core.diagnostics import starts
from nsrkc_core.model.kernels import compiling
from nsrkc_core.published import published_rows
from tests.helpers import ROOT, SMALL_DAT, embedded_text


def run(capsys, *arguments):
    try:
        code = main([str(argument) for argument in arguments])
    except SystemExit as stopped:
        code = stopped.code
    return code, *capsys.readouterr()


def test_fit_prints_the_promised_json(capsys):
    code, out, _ = run(capsys, "fit", "--json")
    found = json.loads(out)
    assert (code, found["converged"], found["tier"]) == (0, True, "4a")
    assert found["max_gradient"] < 1e-4 < found["seconds"]
    assert (found["bmsy"], found["mmb"], found["nll"]["TAG"]) == pytest.approx((4.419, 5.332, 83.59), abs=0.005)
    assert found["abc"] == pytest.approx({"length_independent": 0.402, "length_dependent": 0.554}, abs=0.001)
    assert sum(found["nll"].values()) == pytest.approx(2 * found["nll"]["total"])
    assert found["lower_minima"] == []


def test_fit_gives_each_check_of_plausibility_and_warns_of_a_doubt(capsys):
    code, out, warnings = run(capsys, "fit", "--model", "21.1", "--json")
    judged = json.loads(out)["plausibility"]
    assert (code, judged["grade"]) == (0, "doubtful")
    assert [check["grade"] for check in judged["checks"]] == [*["plausible"] * 2, None, *["plausible"] * 2, "doubtful"]
    assert (judged["checks"][-1]["value"], judged["checks"][-1]["limit"]) == (pytest.approx(1.9, abs=0.01), "over 1.3")
    assert judged["checks"][-1]["message"] in warnings


def test_fit_reports_a_lower_minimum_and_keeps_its_own_answer(capsys):
    found = json.loads(run(capsys, "fit", "--last-year", 2011, "--json")[1])
    lowest = found["lower_minima"][0]
    assert list(lowest) == ["nll", "bmsy", "mmb", "ofl", "differs"]
    assert (found["nll"]["total"], lowest["nll"]) == pytest.approx((269.48, 248.85), abs=0.005)
    assert lowest["ofl"]["length_independent"] == pytest.approx(0.481, abs=0.001)
    code, out, _ = run(capsys, "fit", "--last-year", 2011)
    assert code == 0
    assert "A LOWER MINIMUM EXISTS: -log L 248.85 against 269.48" in out
    assert lowest["differs"] in out


def test_seconds_leave_the_search_out(capsys, monkeypatch):
    hours = []
    monkeypatch.setattr(commands.time, "perf_counter", lambda: 3600.0 * len(hours))
    monkeypatch.setattr(commands, "other_minima", lambda fit, rule: hours.append(1) or commands.OtherMinima([], []))
    assert (json.loads(run(capsys, "fit", "--json")[1])["seconds"], hours) == (0, [1])


def test_fit_takes_a_model_a_year_and_m(capsys):
    _, out, _ = run(capsys, "fit", "--model", "22.0", "--last-year", 2020, "--natural-mortality", 0.2, "--json")
    found = json.loads(out)
    assert (found["model"], found["last_year"], found["f_ofl"]) == ("22.0", 2020, pytest.approx(0.2, abs=0.02))


def test_a_gmacs_import_says_what_it_took(capsys):
    assert "Note: Taken from small.dat" in run(capsys, "fit", "--data", SMALL_DAT)[1]


def test_a_failed_fit_says_so_and_exits_1(capsys, tmp_path):
    (tmp_path / "catch.csv").write_text(
        embedded_text("catch").replace("2019,24506", "2019,9000000000"), encoding="utf-8"
    )
    code, out, err = run(capsys, "fit", "--data", tmp_path / "catch.csv")
    assert code == 1
    assert "THE FIT FAILED" in out
    assert "out of all proportion" in err


def test_retro_gives_rho_by_peels_and_marks_lower_minima(capsys):
    found = json.loads(run(capsys, "retro", "--last-year", 2013, "--peels", 2, "--json")[1])
    assert [peel["last_year"] for peel in found["peels"]] == [2012, 2011]
    assert found["rho_by_peels"]["2"] == found["mohns_rho"] != found["mohns_rho_at_lowest"]
    status = json.loads(run(capsys, "fit", "--last-year", 2013, "--json")[1])
    assert found["adjusted"]["mmb"] == pytest.approx(status["mmb"] / (1 + found["mohns_rho"]))
    assert found["adjusted"]["ofl"].keys() == status["ofl"].keys()
    assert found["hindsight"]["2013"]["length_dependent"].keys() == {"ofl", "in_hindsight"}
    assert status["overfishing"].keys() == {"year", "occurred", "detail"}
    assert found["peels"][1]["lower_minimum"]["nll"] == pytest.approx(248.85, abs=0.005)


def test_retro_does_not_pass_when_shorter_runs_fail(capsys, monkeypatch):
    monkeypatch.setattr(starts, "STARTS", starts.STARTS[:1])  # enough for these peels, and quicker
    code, out, _ = run(capsys, "retro")
    assert code == 0
    assert "CONCERN. Mohn's rho is 0.175 over 10 peels, but outside" in out
    assert "9 of 10 overestimate" in out
    assert "buffer 15%, which allows only for the mean error. It would have been too little in 6 of the last 10" in out
    assert "Tag recoveries are not peeled" in out
    assert [line.split()[1] for line in out.splitlines() if line.endswith("lower minimum")] == ["2012", "2011"]


def test_discards_are_named_as_published(capsys):
    rows = json.loads(run(capsys, "discards", "--json")[1])["without_observers"]
    printed = {row["method"]: row["recomputed"] for row in published_rows("discards") if row["table"] == "12"}
    assert {row["method"]: row["total_catch_lb"] / 1e6 for row in rows} == pytest.approx(printed, abs=1e-5)
    assert "impossible" in run(capsys, "discards")[1]


def test_report_writes_one_file(capsys, tmp_path, one_peel_by_source):
    assert run(capsys, "report", "--model", "22.1", "--out", tmp_path / "r.html")[0] == 0
    html = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert "Model: 22.1" in html
    assert "The base M stays the setting" in html
    assert "Parameter estimates" not in html
    assert run(capsys, "report", "--full", "--out", tmp_path / "r.html")[0] == 0
    assert "Parameter estimates · 21.0" in (tmp_path / "r.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("fit --model 30", "there is no model '30'"),
        ("fit --natural-mortality -1", "must be at least 0.01"),
        ("fit --natural-mortality much", "invalid float value"),
        ("fit --last-year 2050", "between 1981 and 2021"),
        ("fit --data missing.csv", "missing.csv: cannot be read"),
        ("retro --peels 99", "between 1 and 30"),
        ("report --out missing/r.html", "cannot be written"),
        ("--port 99999 --no-browser", "cannot listen"),
    ],
)
def test_bad_input_exits_2_with_one_message(capsys, arguments, message):
    code, out, err = run(capsys, *arguments.split())
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert message in err


def test_the_core_imports_neither_dash_nor_plotly():
    code = "import sys, nsrkc_core; print(sorted({'dash', 'plotly', 'app'} & set(sys.modules)))"
    assert subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True, encoding="utf-8").strip() == "[]"


def test_a_compilation_is_announced(capsys, monkeypatch):
    monkeypatch.setattr(compiling, "on_first_compile", lambda listener: listener())
    assert "Compiling the model" in run(capsys, "discards")[2]


def test_project_prints_medians_from_the_projected_year(capsys):
    found = json.loads(run(capsys, "project", "--mean-recruitment", "--buffer", 0, "--json")[1])
    assert (found["years"][0], found["years"][-1], list(found["rules"])) == (
        2022,
        2041,
        ["none", "length_independent", "length_dependent"],
    )
    assert found["rules"]["length_dependent"]["mmb"][-1] == pytest.approx(3.754, rel=0.003)
    assert found["rules"]["length_dependent"]["retained"][0] == pytest.approx(0.884, rel=0.003)
    assert "2023     5.638     0.000" in run(capsys, "project", "--mean-recruitment")[1]


def test_project_in_closed_loop_takes_the_first_catch_from_the_assessment_and_the_stock_from_the_truth(capsys):
    flags = ("project", "--closed-loop", "--truth", "21.1", "--years", 2, "--mean-recruitment")
    found = json.loads(run(capsys, *flags, "--json")[1])
    own = found["rules"]["length_dependent"]
    assert (own["mmb"][0], own["retained"][0]) == pytest.approx((5.163, 0.530), abs=0.001)
    assert found["closed_loop"]["Model 21.1"]["rules"]["length_dependent"]["failed"] == 0
    out = run(capsys, *flags)[1]
    assert "0 of 3 refits failed" in out
    assert "gives no chances" in out
    assert "Overfished" not in out + run(capsys, "project", "--mean-recruitment")[1]


def test_simulate_gives_bias_and_coverage(capsys):
    flags = ("simulate", "--datasets", 4, "--peels", 1)
    found = json.loads(run(capsys, *flags, "--json")[1])
    assert {"mmb", "bmsy", "ofl_length_independent"} <= found["bias"].keys() == found["coverage"].keys()
    assert f"{found['bias']['mmb']['value']:+.1%} in MMB".replace("-", "−") in run(capsys, *flags)[1]
