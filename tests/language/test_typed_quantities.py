"""What an engineer ordinarily types is read alike everywhere, and no hint leads to a wrong number."""

import pytest

import calcsheets
from calcsheets.web.editing import _number as typed_in_form
from tests.support import last, problems, run, sheet_text

FOOT, INCH, KIP = 0.3048, 0.0254, 4448.2216152605
QUANTITIES = [
    *((text, 20.5 * FOOT, "m") for text in ("20 ft-6 in", "20 ft 6 in", "20'-6\"", "20'6\"", "20’ - 6”", "20′-6″")),
    ("20 ft.-6 in.", 20.5 * FOOT, "m"),
    ("-20'-6\"", -20.5 * FOOT, "m"),
    ("20'-6 1/2\"", 20 * FOOT + 6.5 * INCH, "m"),
    ("20 ft-4 in", 20 * FOOT + 4 * INCH, "m"),
    ('3/4"', 0.75 * INCH, "m"),
    ('1½"', 1.5 * INCH, "m"),
    ("6 in.", 6 * INCH, "m"),
    ("4 in.2", 4 * INCH**2, "m^2"),
    ("M22", 0.022, "m"),
    ("5 metres", 5, "m"),
    *((f"5 {unit}", 5000, "N*m") for unit in ("kN.m", "kN-m", "kN m", "KNm", "KN-M", "kN·m")),
    *((f"5 {unit}", 5 * KIP * FOOT, "N*m") for unit in ("kip-ft", "ft-kips", "Kip-Ft")),
    ("5 kN.m^2", 5000, "N*m^2"),
    ("5 kN-m/m", 5000, "N"),
    ("5 kNm^2", 5000, "N*m^2"),
    ("5 kN/m'", 5000, "N/m"),
    ("5 KN", 5000, "N"),
    ("5 Mpa", 5e6, "Pa"),
    ("2 min", 120, "s"),
    ("6 litre/min", 1e-4, "m^3/s"),
    ("5 ℃", 5, "K"),
    ("5 ‰", 0.005, ""),
    ("5%", 0.05, ""),
]


def quoted(text):
    return '"' + text.replace('"', '""') + '"'


@pytest.mark.parametrize(("text", "si", "unit"), QUANTITIES)
def test_every_reader_gives_the_same_quantity(tmp_path, text, si, unit):
    def near(quantity):
        return quantity.m_as(unit) if unit else float(quantity)

    sheet = calcsheets.loads(sheet_text(f"x = 1 {unit} ; y = 1*x"))
    (tmp_path / "x.csv").write_text(f"name,x\na,{quoted(text)}\n", encoding="utf-8")
    (tmp_path / "read.md").write_text(sheet_text(f'read x {"in " * bool(unit)}{unit} from "x.csv" ; y = x[1]'))
    (tmp_path / "claims.csv").write_text(f"symbol,value\ny,{quoted(text)}\n", encoding="utf-8")
    found = {
        "sheet": run(f"y = {text};")["y"],
        "set": sheet.evaluate({"x": text})["y"],
        "data": calcsheets.load(tmp_path / "read.md").evaluate()["y"],
        "cases": calcsheets.sweep(sheet, tmp_path / "x.csv")["y"][0],
        "form": run(f"y = {typed_in_form(text, unit, '.')}")["y"],
    }
    assert {reader: near(value) for reader, value in found.items()} == dict.fromkeys(found, pytest.approx(si))
    review = calcsheets.check(sheet, against=tmp_path / "claims.csv", inputs={"x": f"{si!r} {unit}"})
    assert review.findings[0].verdict == "agrees"


def test_feet_and_inches_decide_a_check():
    assert not run("L = 20 ft-6 in ; check L <= 20 ft").checks[0].ok
    assert run("L = 2*20 ft-6 in")["L"].m_as("ft") == pytest.approx(41)


def test_a_spaced_minus_subtracts_and_says_so():
    for record in (run("L = 20 ft - 6 in"), run("L = 1 ft", L="20 ft - 6 in")):
        assert record["L"].m_as("ft") == pytest.approx(19.5)
        assert "The inches are subtracted" in record.warnings[0]
    assert run("a = 1 ft ; L = a + 20 ft - 6 in").warnings
    with pytest.raises(calcsheets.CalcsheetsError, match="could be feet and inches"):
        calcsheets.sweep(calcsheets.loads(sheet_text("L = 1 ft")), vary={"L": "20 ft - 6 in"})
    assert not run("L = 20 ft - 18 in ; a = 2 ft ; b = a - 6 in").warnings


def test_signs_from_a_word_processor():
    record = run("∆ = 5 mm ; check ∆ ⩽ 6 mm ; check Δ ⩾ 4 mm", **{"∆": "7 mm"})
    assert [check.ok for check in record.checks] == [False, True]


@pytest.mark.parametrize(
    ("statements", "si"),
    [
        ("Cm = 0.6 ; x = 2 kN*Cm", 1200),
        ("M = 4 ; x = 2 kN/M", 500),
        ("min = 4 ; x = 2 kN/min", 500),
        ("N = 100 mm ; x = 300 mm-N", 0.2),
        ("M22 = 5 kN*m ; x = M22", 5000),
        ("ft = 2 MPa ; x = 2*10'", 20 * FOOT),
        ("m = 3 mm ; x = 2*5 kN-m", 10_000),
        ("x = 100 kN/min(2, 4)", 50_000),
    ],
)
def test_a_sheets_own_names_keep_their_meaning(statements, si):
    assert run(statements)["x"].to_base_units().magnitude == pytest.approx(si)


def test_a_metric_thread_is_a_diameter():
    assert last('b = bolt("A325", d = M20) ; A = b.A_b').value == pytest.approx(314.159, rel=1e-5)
    assert run("choose d from M16, M20", d='"M20"')["d"].m_as("mm") == 20


@pytest.mark.parametrize(
    ("statements", "says", "never"),
    [
        ("x = 2 barn", "no such unit", "`bar`"),
        ("x = 15 kV", "no such unit", "kW"),
        ("x = 10 mN", "no such unit", "MN"),
        ("x = 10 mPa", "no such unit", "MPa"),
        ("x = 10 Mm", "no such unit", "`mm"),
        ("x = 1 m -> nm", "convert it", "Nm"),
        ("x = 30 h", "`hr`", "`in`"),
        ("M_22 = 5 kN*m ; x = M22", "`M_22`", "quotes"),
        ("x = max(1.125,1)", "between two values", "remove"),
        ("x = cosm(1)", "no such function", "`cos`"),
        ("x = sinc(1)", "no such function", "`sin`"),
        ("x = SQRT(1)", "`sqrt(x)`", "def"),
        ("x = ROUNDUP(1.25, 1)", "`roundup(x, step)`", "`roundup(x)"),
        ("x = atan(1, 2)", "`atan2(y, x)`", "def"),
        ("A = 200 mm x 10 mm", "`*` for times", "mm*x"),
        ("A = 2x10^5", "`2*10^5`", "2*x10"),
        ("w = 1 ; L = 2 ; V = wL/2", "`w*L`", "`w`"),
        ("P = 1 ; A = 2 ; f = P/2A", "`/(2*A)`", "write `2*A`"),
        ("t_w = 1 mm ; x = t_f", "give it a value", "t_w"),
        ("M_max = 1 ; x = M_min", "give it a value", "M_max"),
        ("length = 1 ; x = lenght", "did you mean `length`", "give it"),
        ("M = 12 t.m", "`tf*m`", "`m`"),
        ("P = 10 k", "`kip`", "`K`"),
        ("P = 2400 kg/cm2*10 cm2 -> kN", "`kgf`", "factor"),
        ("check 2400 kg/cm2 <= 240 MPa", "`kgf`", "factor"),
        ("x = PI()", "`pi`", "def"),
        ("x = pi()", "no brackets", "pi*("),
        ("L = 1 m ; x = IF(L>5 m,1,2)", "if condition else", "1.2"),
        ("y = 1 ; x = e^(y)", "`exp(x)`", "did you"),
        ("y = 1 ; x = tan^2(y)", "`tan(x)^2`", "2*("),
        ("y = 1 ; x = tan^-1(y)", "`atan(x)`", "1*("),
        ("x = sin 30", "`sin(...)`", "sin*30"),
        ("s = section(W12x26)", '`"W12x26"`', "did you"),
        ("s = section(IPE 300)", 'section("...")', "IPE*300"),
        ("Dead load = 5 kN", "`Dead_load = ...`", "start with"),
        ("P = 1.200,5 kN", "`1200.5`", "1.200.5"),
        ("P = 1,200.5 kN", "`1200.5`", "1.200.5"),
        ("P = 1.200.000 kN", "`1200000`", "*"),
        ("P = 1'200 kN", "`1200`", "+"),
        ("x = 5 ± 2", "`+`", "remove"),
        ("x = 5 € ", "spell out", "remove"),
        ("L = 20 ft-6 in/2", "(20 ft 6 in)", "remove"),
        ("x = 5 KN/m.s", "kN/(m*s)", "remove"),
        ("Cm = 0.6 ; x = 2 Cm", "`2*Cm`", "remove"),
        ("m = 3 kN ; x = 5 kN-m", "`5 kN - m`", "remove"),
    ],
)
def test_a_hint_never_leads_to_a_wrong_number(statements, says, never):
    hint = problems(statements)[0].hint
    assert says in hint and never not in hint


@pytest.mark.parametrize(
    ("statements", "result"),
    [
        ("f = 30 MPa ; y = f^2", "900 MPa^2"),
        ("f = 4 ksi ; y = f*f", "16 ksi^2"),
        ("q = 150 kPa ; y = 1.5*q", "225 kPa"),
        ("q = 150 kN/m^2 ; y = 1.5*q", "225 kN/m^2"),
        ("q = 150 kPa ; y = 900 kN/(2 m)^2", "225 kPa"),
        ("q = 150 kPa ; y = 900 kN/(100 mm)^2", "90 MPa"),
        ("q = 3000 psf ; y = q/2", "1500 psf"),
    ],
)
def test_a_stress_prints_in_the_unit_that_was_typed(statements, result):
    assert run(statements).to_dict()["steps"][-1]["result"] == result
