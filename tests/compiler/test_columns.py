"""Columns of data. Expected values are worked by hand or by NumPy."""

import numpy as np
import pytest

import calcsheets
from tests.support import overflow, pdf_pages, refusal, run, save_pdf, sheet_text

DATA = "d = [0, 1.5, 3.2, 5.5, 9] mm ; P = [0, 10, 20, 26, 28] kN ; "


def value(formula):
    return run(DATA + f"y = {formula}").steps[-1]


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("sum(P)", 84e3),
        ("sum(P[2 to 4])", 56e3),
        ("sum(P[2 to 5] - P[1 to 4])", 28e3),
        ("mean([P[1], P[4 to 5]])", 18e3),
        ("sum(P*d)", 15 + 64 + 143 + 252),
        ("mean(P)", 16.8e3),
        ("max(P) - min(P where P > 0)", 18e3),
        ("count(P where d > 3 mm)", 3),
        ("sum(P where P > 100 kN)", 0),
        ("first(P where d > 3 mm) + last(P) + P[2]", 58e3),
        ("max(row(P) where P < 25 kN)", 3),
        ("max(P/d where d > 0)", 10e3 / 1.5e-3),
        ("slope(P, d)", np.polyfit([0, 1.5, 3.2, 5.5, 9], [0, 10, 20, 26, 28], 1)[0] * 1e6),
        ("intercept(P where row(P) > 2, d)", np.polyfit([3.2, 5.5, 9], [20, 26, 28], 1)[1] * 1e3),
        ("interpolate(4 mm, d, P)", 20e3 + 0.8 / 2.3 * 6e3),
        ("interpolate(-4 mm, -d, P)", 20e3 + 0.8 / 2.3 * 6e3),
        ("interpolate(0.9 cm, d, P)", 28e3),
        ("sum(interpolate([1.5, 9] mm, d, P))", 38e3),
        ('lookup("b", ["a", "b"], [1 m, 2 m])', 2),
    ],
)
def test_value_and_printed_substitution(formula, expected):
    step = value(formula)
    assert step.si == pytest.approx(expected)
    assert run(f"y = {step.substitution}").steps[-1].si == pytest.approx(expected, rel=1e-3)


def test_interpolation_prints_the_rows_that_it_uses():
    assert value("interpolate(4 mm, d, P)").formula == "P[3] + (4 mm - d[3])/(d[4] - d[3])*(P[4] - P[3])"


def test_a_row_that_is_not_selected_has_no_value():
    record = run(DATA + "k = (P/d where d > 0) -> kN/mm ; twice = 2*k")
    assert "twice[1]" not in record
    assert record["twice"].m_as("kN/mm") == pytest.approx([20 / 1.5, 12.5, 52 / 5.5, 56 / 9])


def test_a_check_on_columns_is_decided_by_its_worst_row():
    failed, passed = run(DATA + "check P <= 25 kN ; check (P where d < 4 mm) <= 25 kN").checks
    assert (failed.ok, failed.utilisation, failed.formula) == (False, pytest.approx(1.12), "P[5] <= 25 kN")
    assert (passed.ok, passed.utilisation) == (True, pytest.approx(0.8))


@pytest.mark.parametrize(
    ("statements", "said"),
    [
        ("y = interpolate(10 mm, d, P)", "never extrapolated"),
        ("y = interpolate(1 mm, [0, 2, 1] mm, [1, 2, 3])", "rises or falls"),
        ("y = lookup(2 mm, d, P)", "no row"),
        ("y = lookup(1, [1, 1], [2, 3])", "disagree"),
        ("y = P/d", "division by zero"),
        ("y = P*[1, 2]", "5 and 2 rows"),
        ("y = P + d", "unlike dimensions"),
        ("y = [1 m, 2 kN]", "unlike dimensions"),
        ("y = P[6]", "from 1 to 5"),
        ("k = P where P > 0 ; y = k[1]", "not selected"),
        ("y = max(P where P < 0)", "no row is selected"),
        ("check (P where P < 0) <= 1 kN", "nothing is checked"),
        ("y = slope(P where P > 27 kN, d)", "two rows"),
        ("y = sum(2 m)", "needs a column"),
        ("if P > 0: ;   y = 1", "one value is needed"),
        ("solve t from t*P = 1 kN", "add `between a and b`"),
        ("y = 2*[d + 1 mm]", "round brackets"),
        ("require P < 27 kN  # Too much", "Too much"),
        ("plot P, d against d", "unlike dimensions"),
        ("plot P", "nothing to be plotted against"),
        ("y = 1 ; table P, y", "not a column"),
    ],
)
def test_bad_input(statements, said):
    assert said in refusal(DATA + statements)


def read(tmp_path, data, statement='read P in kN, d in mm from "t.csv"'):
    (tmp_path / "t.csv").write_bytes(data)
    return calcsheets.loads(sheet_text(statement + " ; W = sum(P*d) -> N*m"), folder=tmp_path).evaluate()["W"].m


@pytest.mark.parametrize(
    "data",
    [
        b"P,d\n10,1.5\n20,3.25\n",
        b"P [KN],D (CM)\n10,0.15\n20,0.325\n",
        b"P,D\nKN,MM\n10,1.5\n20,3.25\n",
        b"P [N],d [cm]\n10000,0.15\n20000,0.325\n",
        "Test 3\n\np;D\nkN;mm\n10;1,5\n\n20;3,25\n".encode("utf-16"),
        b"\xef\xbb\xbfnote\tP\td\r\n\t10\t1.5\r\nx\t20\t3.25\r\n",
    ],
)
def test_files_as_people_save_them(tmp_path, data):
    assert read(tmp_path, data) == pytest.approx(80)


def test_rows_of_a_file_are_selected_before_their_cells_are_read(tmp_path):
    data = b"n,state,Tip load,d\n1,ok,10,2\n1,lost,,\n2,ok,30,4\n"
    statement = 'read "Tip load" as P in kN, d in mm from "t.csv" where n == 1 and state == "ok"'
    assert read(tmp_path, data, statement) == pytest.approx(20)


@pytest.mark.parametrize(
    ("data", "said"),
    [
        (b"P,d\n10,1\n,2\n", "row 3, column `P`: the cell is empty"),
        (b"P,d\n10,1\n20,n/a\n", "row 3, column `d`: `n/a` is not a number"),
        (b"P [mm],d\n10,1\n", "must be a force"),
        (b"n,P,d\n1,10,1\nTotal,10,1\n", "total"),
        (b"P,d\n", "0 rows"),
    ],
)
def test_a_bad_cell_is_never_a_zero(tmp_path, data, said):
    with pytest.raises(calcsheets.CalcsheetsError, match=said):
        read(tmp_path, data)


def test_a_data_block_names_the_sheets_own_line():
    text = "# Loads\n\n```data\nP [kN], mark\n1, a\n{}, b\n```\n" + sheet_text("y = sum(P)")
    assert calcsheets.loads(text.format(2)).evaluate()["y"].m == pytest.approx(3)
    with pytest.raises(calcsheets.CalcsheetsError, match=r"sheet\.md:6"):
        calcsheets.loads(text.format("two"))


@pytest.mark.parametrize("call", ['p = use "part.md"(F = 2*P) ; y = p.t', 'F = 2*P ; use "part.md"(F = F) ; y = t'])
def test_a_used_sheet_takes_a_column(tmp_path, call):
    (tmp_path / "part.md").write_text(sheet_text("input F: column in kN ; t = sum(F)"))
    assert calcsheets.loads(sheet_text(DATA + call), folder=tmp_path).evaluate()["y"].m == pytest.approx(168)


def test_a_curve_against_an_input_follows_branches_and_leaves_gaps():
    record = run("x = 2 m ; require x <= 3 m ; y = x^2 if x < 2 m else 1 m*x ; plot y against x from 0 m to 4 m")
    (series,) = record._record.items[-1].series
    assert (series.ys[30], series.ys[90], series.ys[91], series.here) == (1, 3, None, (2, 2))


@pytest.mark.parametrize("way", ["typst", "weasyprint", "pdflatex"])
def test_long_and_wide_tables_and_a_plot_fit_the_page(tmp_path, way):
    loads = ", ".join(str(row + 0.5) for row in range(70))
    wide = " ; ".join(f"M_{index} = P*{index}000 m" for index in range(1, 12))
    record = run(f'P = [{loads}] kN ; {wide} ; plot M_1 against P as "$x_ \\q{{ #"  # Moments')
    path = save_pdf(record, tmp_path, way)
    assert overflow(path) == ""
    assert all("Row" in page for page in pdf_pages(path) if "69.5" in page)
    assert str(69.5 * 11000).removesuffix(".0") in " ".join(pdf_pages(path))


@pytest.mark.parametrize(("xs", "ys"), [("1, 3", "10, 30"), ("3, 1", "30, 10")])
def test_interpolation_prints_the_lower_row_first_whichever_way_the_column_runs(xs, ys):
    step = run(f"X = [{xs}] ; Y = [{ys}] ; y = interpolate(1.5, X, Y)").to_dict()["steps"][-1]
    assert (step["value"], [fact["result"] for fact in step["because"]]) == (15, ["1 < 1.5 < 3"])


@pytest.mark.parametrize("rows", ["4 to 2", "1 to n", "1.5 to 3", "1:3"])
def test_several_rows_are_named_by_two_whole_numbers(rows):
    assert "two whole numbers" in str(refusal(DATA + f"n = 3 ; y = sum(P[{rows}])"))
