import csv
import json

import openpyxl
import pytest

from calcsheets.cli.main import main
from tests.support import overflow, pdf_pages, write

BEARING = (
    'l_b = 65 mm ; R_u = 380 kN ; beam = section("WF400x200x8x13") ; require l_b >= 0 mm  # no bearing\n'
    "R_n = (5*beam.k + l_b)*240 MPa*beam.t_w -> kN ; check R_u <= R_n  # Yielding\nwarn l_b > 1 m  # Long"
)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write(tmp_path, bearing=BEARING)
    return tmp_path


def swept(table, *arguments, output="out.csv"):
    if table is not None:
        with open("cases.csv", "w", encoding="utf-8") as file:
            file.write(table)
    return main(["sweep", "bearing.md", *["cases.csv"] * (table is not None), *arguments, "-o", output])


def rows():
    with open("out.csv", encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_each_row_has_its_inputs_values_and_outcome(capsys):
    assert swept("mark,l_b [cm]\nB1,6.5\nB2,200\n") == 0
    assert rows()[0] == {
        **{"mark": "B1", "l_b [cm]": "6.5", "R_n [kN]": "403.2", "status": "pass", "utilisation": "0.94246031746"},
        **{"governing": "Yielding", "reason": "", "warnings": ""},
    }
    assert rows()[1]["warnings"] == "Long"
    out, err = capsys.readouterr()
    assert "2 cases, 2 pass, 0 fail" in out and "carried through: mark" in out and not err


def test_a_case_that_cannot_be_computed_has_its_reason_and_the_rest_go_on():
    table = "l_b [mm],beam\n-1,W18x50\nabc,W18x50\n,W18x50\n65,W18x51\n5 kN,W18x50\n1e308 m,W18x50\n2 in,W36x150\n"
    assert swept(table) == 1
    *broken, sound = rows()
    assert (sound["status"], sound["l_b [mm]"]) == ("pass", "50.8")
    reasons = ["no bearing (bearing.md:5)", "`abc` is not a number", "is empty", "W18x51", "a length", "out of range"]
    for row, reason in zip(broken, reasons, strict=True):
        assert (row["status"], row["R_n [kN]"], row["utilisation"]) == ("error", "", "")
        assert reason in row["reason"]


def test_ranges_lists_and_catalogues_are_crossed():
    arguments = ["--vary", "beam = W4, IPE 200", "--vary", "l_b = 0.1 m to 0.3 m step 0.1 m", "--set", "R_u = 1 kN"]
    assert swept(None, *arguments, "--show", "R_n [kip],beam.t_w") == 0
    expected = [(beam, l_b, "1") for beam in ("W4x13", "IPE200") for l_b in ("0.1", "0.2", "0.3")]
    assert [(row["beam"], row["l_b [m]"], row["R_u [kN]"]) for row in rows()] == expected
    assert float(rows()[3]["R_n [kip]"]) == pytest.approx((5 * 20.5 + 100) * 240 * 5.6 / 4448.2216)


@pytest.mark.parametrize("header", ["L_b [mm]", "lb [mm]", "l_c [mm]", "l b", "l_bb [mm]", "baem", "l_b (mn)", "Beams"])
def test_a_near_miss_of_an_input_is_an_error(header, folder, capsys):
    (folder / "out.csv").write_text("older")
    assert swept(f"R_u [kN],{header}\n1,2\n") == 2
    assert "cases.csv:1:2: error" in (err := capsys.readouterr().err) and "did you mean" in err
    assert (folder / "out.csv").read_text() == "older"


@pytest.mark.parametrize(
    ("table", "arguments", "message"),
    [
        ("l_b\n65\n", [], "head it `l_b [mm]`"),
        ("l_b [kN]\n65\n", [], "must be a length"),
        ("l_b [mm],l_b [mm]\n1,2\n", [], "two columns"),
        ("l_b [mm],R_n [kN]\n1,2\n", [], "the sheet fixes it at bearing.md:6"),
        ("mark,grid\nB1,A\n", [], "no column is an input"),
        ("l_b [mm]\n", [], "no cases"),
        ("l_b [mm];mark\n1,234;a\n", [], "--decimal"),
        (None, [], "no cases to run"),
        (None, ["--vary", "l_b"], "cannot read `--vary l_b`"),
        (None, ["--vary", "l_b = 1 mm to 5 mm"], "has no step"),
        (None, ["--vary", "l_b = 5 mm to 1 mm step 1 mm"], "must rise"),
        (None, ["--vary", "l_b = 10, 12 mm"], "give it a unit"),
        (None, ["--vary", "beam = W99"], "W99"),
        (None, ["--vary", "l_b = 1 mm to 1 km step 0.001 mm", "--vary", "R_u = 1 N to 1 MN step 1 N"], "never end"),
    ],
)
def test_bad_input_writes_nothing(table, arguments, message, folder, capsys):
    assert swept(table, *arguments) == 2
    assert message in capsys.readouterr().err
    assert {path.name for path in folder.iterdir()} <= {"bearing.md", "cases.csv"}


def test_the_cases_are_never_overwritten(folder):
    assert swept("l_b [mm]\n65\n", output="cases.csv") == 2
    assert (folder / "cases.csv").read_text() == "l_b [mm]\n65\n"


def test_text_stays_text_in_a_spreadsheet():
    marks = ["=1+1", "+A1", "-B2", "@SUM(A1)", "007", "1.10", "<r>x</r>", "-2.5"]
    table = "=mark,l_b [mm]\n" + "".join(f"{mark},65\n" for mark in marks)
    assert swept(table) == swept(table, output="out.xlsx") == 0
    assert [row["'=mark"] for row in rows()] == [f"'{mark}" for mark in marks[:4]] + marks[4:]
    header, *cells = openpyxl.load_workbook("out.xlsx").active.rows
    assert [(row[0].value.strip(), row[0].data_type) for row in (header, *cells[:-1])] == [
        (text, "s") for text in ("=mark", *marks[:-1])
    ]
    assert [cell.value for cell in cells[-1][:4]] == [-2.5, 65, 403.2, "pass"]


def test_cases_from_a_workbook_and_with_decimal_commas():
    book = openpyxl.Workbook()
    book.active.append(["l_b [mm]"])
    book.active.append([65.5])
    book.save("cases.xlsx")
    assert main(["sweep", "bearing.md", "cases.xlsx", "-o", "out.csv"]) == 0
    from_workbook = rows()[0]["R_n [kN]"]
    assert swept("l_b [mm];mark\n65,5;a\n") == 0
    assert rows()[0]["R_n [kN]"] == from_workbook == "404.16"


def test_the_summary_lists_the_worst_cases_of_many(folder):
    assert swept(None, "--vary", "l_b = -1 mm to 998 mm step 1 mm", output="out.pdf") == 1
    text = " ".join(pdf_pages(folder / "out.pdf"))
    assert "OK 946 FAILS 53 Not computed 1 All 1000" in text  # 380 kN needs 52.9 mm
    assert "The 300 worst cases" in text and "2 0 278.4 FAILS 1.36 Yielding" in text
    assert not overflow(folder / "out.pdf")


def test_a_summary_keeps_strengths_limits_and_added_parts_apart(folder, capsys):
    statements = (
        "F = 1 kN ; e = 1 mm ; input t in mm = ceil(max(F - 100 kN, 0 kN)/(10 kN/mm), 5 mm) ; "
        "limit e >= 40 mm  # Edge\n"
        'check F <= 100 kN + min(t, 10 mm)*10 kN/mm  # Shear\nif t > 0 mm:\n    added "a {{ t }} doubler"'
    )
    write(folder, bearing=statements)
    assert swept("F [kN],e [mm]\n50,40\n120,40\n60,5\n300,40\n", "--show", "t", output="out.pdf") == 1
    assert capsys.readouterr().out.splitlines()[1:] == [
        "  Passing only with an added part: 1 of 2",
        "  Added in 1: a 5 mm doubler (chosen by the program)",
        "  FAILS in 1: Shear",
        "  Limit not met in 1: Edge",
    ]
    text = " ".join(pdf_pages(folder / "out.pdf"))
    assert "Strength Cases Shear 1" in text and "Limit Cases Edge 1" in text and "a 5 mm doubler† 1" in text
    assert "FAILS a limit 0.60 Shear Limit not met: Edge" in text and "OK 0.80 Shear with a 5 mm doubler†" in text
    assert "8.00" not in text


def test_one_report_a_case(folder):
    table = "mark,l_b [mm]\n../B 1,60\nB2,-1\nB3,70\nB4,80\nB5,90\n"
    assert swept(table, "--reports", "each", "--report-format", "json") == 1
    reports = {path.name: json.loads(path.read_text()) for path in (folder / "each").iterdir()}
    assert sorted(reports) == ["1-B-1.json", "3-B3.json", "4-B4.json", "5-B5.json"]
    assert reports["4-B4.json"]["set"] == {"l_b": "80 mm"}


def test_a_summary_states_every_input_that_is_held_fixed(folder):
    statements = (
        'beam = section("W18x50")  # Beam\nL = 7.5 m  # Span\nw = 3 kN/m  # Load\nF = 1 kN  # Varied\n'
        "input k = 1.35  # Factor\ninput P in kN = 2*F  # Follows\ncheck k*w*L + P <= beam.A*100 MPa"
    )
    write(folder, bearing=statements)
    assert swept(None, "--vary", "F = 1 kN, 2 kN", "--set", "w = 17 kN/m", output="out.pdf") == 0
    fixed = " ".join(pdf_pages(folder / "out.pdf")).partition("The same in every case")[2].partition("Ranges")[0]
    assert all(text in fixed for text in ("Beam", "W18x50", "Span", "7.5 m", "17 kN/m", "1.35†", "Not given"))
    assert not any(text in fixed for text in ("Varied", "Follows", "3 kN"))
