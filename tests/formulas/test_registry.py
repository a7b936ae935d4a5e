"""Each declared function goes through each back end. A new one needs only its row in the tables here."""

import math
from dataclasses import replace

import pytest

import calcsheets
from calcsheets.formulas.functions import COLUMN_FUNCTIONS, FUNCTIONS
from calcsheets.render.writers.formats import FORMATS
from tests.render.workbooks import Case, recalculated
from tests.studies.agreement import assert_rows_equal_single_cases
from tests.support import last, pdflatex, refusal, run, sheet_text

# A call at x = 0.5, and its value from a table of functions or by hand.
SINGLE = {
    "sqrt": ("sqrt(x)", 0.70710678),
    "min": ("min(x, 0.7, 2)", 0.5),
    "max": ("max(x, 0.2, -2)", 0.5),
    "abs": ("abs(-x)", 0.5),
    "ln": ("ln(x)", -0.69314718),
    "log10": ("log10(x)", -0.30103),
    "exp": ("exp(x)", 1.64872127),
    "ceil": ("ceil(5*x)", 3),
    "floor": ("floor(5*x)", 2),
    "round": ("round(4.6*x)", 2),
    "roundup": ("roundup(-4.2*x)", -3),
    "rounddown": ("rounddown(-5.8*x)", -2),
    "sin": ("sin(x)", 0.47942554),
    "cos": ("cos(x)", 0.87758256),
    "tan": ("tan(x)", 0.54630249),
    "asin": ("asin(x)", math.pi / 6),
    "acos": ("acos(x)", math.pi / 3),
    "atan": ("atan(x)", 0.46364761),
    "atan2": ("atan2(-x*1 m, -500 mm)", -3 * math.pi / 4),
    "cbrt": ("cbrt(-x)", -0.79370053),
    "sign": ("x*sign(x*1 m - 600 mm)", -0.5),
    "mod": ("mod(-7*x, 3*x + 0.1)", 1.3),
    "cot": ("cot(x)", 1.83048772),
    "sec": ("sec(x)", 1.13949393),
    "csc": ("csc(x)", 2.08582964),
    "sinh": ("sinh(x)", 0.52109531),
    "cosh": ("cosh(x)", 1.12762597),
    "tanh": ("tanh(x)", 0.46211716),
    "asinh": ("asinh(x)", 0.48121183),
    "acosh": ("acosh(4*x)", 1.3169579),
    "atanh": ("atanh(x)", 0.54930614),
}
COLUMNS = "X = [0, 1, 2]\nY = [2, 6, 16]*x"
OF_COLUMNS = {
    "sum": ("sum(Y)", 12),
    "mean": ("mean(Y)", 4),
    "count": ("count(Y where Y > 2)", 2),
    "min": ("min(Y)", 1),
    "max": ("max(Y)", 8),
    "first": ("first(Y where Y > 2)", 3),
    "last": ("last(Y where Y < 4)", 3),
    "slope": ("slope(Y, X)", 3.5),
    "intercept": ("intercept(Y, X)", 0.5),
    "interpolate": ("interpolate(x, X, Y)", 2),
    "lookup": ("lookup(2, X, Y)", 8),
}
CALLS = dict([*SINGLE.values(), *OF_COLUMNS.values()])
EDGES = [0.5, 0.3, 0.0, -0.0, 1.0, -1.0, 1 + 1e-13, 0.6, 2.0, -2.5, math.pi, math.pi / 2, 1000.0]
each_call = pytest.mark.parametrize("call", CALLS)


def sheet(call, x=0.5):
    return calcsheets.loads(sheet_text(f"x = {x!r}\n{COLUMNS}\ny = {call}"))


def test_every_function_has_a_row():
    assert (set(SINGLE), set(OF_COLUMNS)) == (set(FUNCTIONS), set(filter(str.isidentifier, COLUMN_FUNCTIONS)))


@each_call
def test_value(call):
    assert sheet(call).evaluate().steps[-1].si == pytest.approx(CALLS[call], rel=1e-7)


@each_call
def test_a_sweep_agrees_at_the_edges(call):
    assert assert_rows_equal_single_cases(sheet(call), {"x": EDGES})["pass"]


@each_call
def test_trace_gives_the_slope(call):
    above, below = (sheet(call, 0.5 * factor).evaluate().steps[-1].si for factor in (1 + 1e-6, 1 - 1e-6))
    found = calcsheets.trace(sheet(call), "y").sensitivity["x"]
    assert found == pytest.approx((above - below) / 2e-6 / CALLS[call], abs=1e-5)


@each_call
def test_check_accepts_the_value_and_finds_a_slip(call):
    unit = " rad" if call.startswith(("asin(", "acos(", "atan(", "atan2(")) else ""
    for factor, verdict in ((1, "agrees"), (7.7, "slip")):
        claimed = sheet(f"{call} claim {CALLS[call] * factor:.4f}{unit}")
        assert [finding.verdict for finding in calcsheets.check(claimed).findings] == [verdict]


@pytest.fixture(scope="module")
def workbooks(tmp_path_factory):
    """One workbook holds every call. A second and a third have another `x` typed into them."""
    whole = calcsheets.loads(sheet_text(f"x = 0.5\n{COLUMNS}\n" + every_call()))
    cases = {x: Case(whole, {"x": x}) for x in (0.5, 0.4, 0.75)}
    return recalculated(cases, tmp_path_factory.mktemp("registry"))


def every_call():
    return "\n".join(f"y_{index} = {call}" for index, call in enumerate(CALLS))


def test_a_workbook_works_each_out_anew(workbooks):
    workbooks[0.5].assert_stored_values_are_right()
    for case in workbooks.values():
        case.assert_agrees()


@pytest.mark.parametrize("extension", FORMATS)
def test_every_format_prints_each(extension, tmp_path):
    path = run(f"x = 0.5\n{COLUMNS}\n" + every_call()).save(tmp_path / f"all.{extension}")
    assert (pdflatex(path)[0] if extension == "tex" else path).stat().st_size > 2000


def test_a_function_with_only_a_value_falls_back_or_is_refused(monkeypatch, tmp_path):
    bare = replace(FUNCTIONS["ln"], name="ln2", value=math.log2, numpy=None, sympy=None, excel="", invertible=False)
    monkeypatch.setitem(FUNCTIONS, "ln2", bare)
    assert assert_rows_equal_single_cases(sheet("ln2(x)"), {"x": [8.0, -1.0]}) == {"pass": 1, "error": 1}
    assert calcsheets.trace(sheet("ln2(x)"), "y").sensitivity["x"] == pytest.approx(1 / math.log(0.5))
    with pytest.raises(calcsheets.CalcsheetsError, match="ln2"):
        sheet("ln2(x)").evaluate().save(tmp_path / "out.xlsx")


@pytest.mark.parametrize(("y", "x", "degrees"), [(1, 1, 45), (1, -1, 135), (-1, 0, -90), (0, -1, 180), (0, 1, 0)])
def test_atan2_gives_each_quadrant(y, x, degrees):
    assert last(f"a = {-y} kN ; b = atan2(-a, {x} kN)").si == pytest.approx(math.radians(degrees))


def test_atan2_refuses_the_origin_and_unlike_units():
    assert "the point (0, 0) has no direction" in refusal("a = atan2(0 m, 0 m)")
    assert "length" in refusal("a = atan2(1 m, 1 kN)")


def test_rounding_does_not_excuse_any_angle_near_a_half_turn():
    statements = "H = -30 kN ; P = 10.02 kN ; Q = 10.03 kN ; U = P - Q claim 0.0 kN ; c = atan2(U, H) claim 77.7 deg"
    assert calcsheets.check(calcsheets.loads(sheet_text(statements))).findings[-1].verdict == "slip"


@pytest.mark.parametrize("name", ["atan2", "cot", "sec", "sign", "mod", "cosh", "cbrt"])
def test_a_sheet_may_have_its_own(name):
    assert last(f"def {name}(a, b) = a - b ; y = {name}(5, 2)").si == 3
    assert last(f"{name} = 4 ; y = 2*{name}").si == 8


@pytest.mark.parametrize(
    "call", ["cot(90 deg)", "sign(0.3 - 0.1 - 0.2)", "mod(0.3, 0.1)", "mod(3 ft, 4 in)", "acosh(1 - 1e-13)"]
)
def test_a_zero_is_exact(call):
    assert last(f"y = {call}").si == 0


@pytest.mark.parametrize(
    ("call", "cause"),
    {
        "cot(180 deg)": "cotangent",
        "sec(270 deg)": "secant",
        "csc(0 deg)": "cosecant",
        "mod(1, 0)": "divisor of zero",
        "mod(1 m, 1 s)": "unlike dimensions",
        "acosh(0.9)": "below 1",
        "atanh(1)": "between -1 and 1",
    }.items(),
)
def test_a_pole_is_an_error(call, cause):
    assert cause in refusal(f"y = {call}")


def test_solve_rearranges_through_a_cotangent():
    assert last("k = 2.5 ; solve theta from cot(theta) = k -> deg").si == pytest.approx(math.atan(0.4))


def test_trace_takes_the_slope_of_mod_beside_its_jump():
    found = calcsheets.trace(calcsheets.loads(sheet_text("x = 0.3 ; p = 0.1 ; y = 1 + mod(x, p)")), "y").sensitivity
    assert found == pytest.approx({"x": 0.3, "p": -0.3})


def test_the_functions_that_jump():
    jumping = {name for name, each in FUNCTIONS.items() if each.jumps}
    assert jumping == {"sign", "mod", "ceil", "floor", "round", "roundup", "rounddown"}


def test_a_workbook_turns_a_negative_zero_as_the_engine_does(tmp_path):
    bearing = calcsheets.loads(sheet_text("H = -30 kN ; V = 10 kN ; t = atan2(-V, H) ; check t <= 90 deg"))
    recalculated({"level": Case(bearing, {"V": 0})}, tmp_path)["level"].assert_agrees()
