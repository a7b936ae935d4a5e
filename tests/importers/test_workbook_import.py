"""What an imported sheet looks like. Values are worked by hand; `test_workbook_formulas.py` has Excel's rules."""

import json
import math
import re
import zipfile

import pytest
import xlsxwriter

import calcsheets
from calcsheets import limits
from calcsheets.importers.workbook.labels.symbols import name_of_symbol, wording_of
from calcsheets.importers.workbook.labels.units import unit_of
from calcsheets.importers.workbook.reading import converting
from tests.importers.workbooks import cited_steps, rows, sheet_values, stored, write_workbook
from tests.render.libreoffice import converted
from tests.support import REPORTS, ROOT, pdf_pages

EXAMPLE = ROOT / "examples/beam.xlsx"
BEAM = ("Load | w | 12 | kN/m", "Span | L | 6000 | mm", "Moment | M | =C1*C2^2/8/1000000 | kNm")


@pytest.fixture
def imported(tmp_path):
    def run(*lines, cells=None, options=None, **settings):
        path = write_workbook(tmp_path / "book.xlsx", rows(*lines) | (cells or {}), **settings)
        return calcsheets.import_workbook(path, **options or {})

    return run


def statements(sheet):
    """Return the lines of the sheet, with single spaces."""
    return [" ".join(line.split()) for line in sheet.text.splitlines()]


def step_at(sheet, address):
    return cited_steps(calcsheets.loads(sheet.text).evaluate())[f"S!{address}"]


def test_the_example_reads_as_a_hand_calculation():
    sheet = calcsheets.import_workbook(EXAMPLE)
    assert {
        "title: Floor beam B4, laterally restrained",
        "## Deflection under the imposed load",
        "f_y = 275 N/mm^2 # Yield stress @ Beam!C6",
        "w = q*k*s -> kN/m # @ Beam!D12:D15",
        "table load, q, k, w # Beam!A12:D15",
        "w_Ed = sum(w[1 to 3]) -> kN/m # Design load @ Beam!C18",
        "δ_max = 5*q[3]*s*L^4/(384*E*I) -> mm # Deflection @ Beam!C26",
        "check M_Ed <= M_Rd # Bending @ Beam!C22",
    } <= set(statements(sheet))
    record = calcsheets.loads(sheet.text).evaluate(L="8 m", section="IPE 270")
    assert record["M_Ed"].magnitude == pytest.approx(3 * (3 * 1.35 + 1.2 * 1.35 + 2.5 * 1.5) * 64 / 8)
    assert record["M_Rd"].magnitude == pytest.approx(484 * 0.275)
    assert (sheet.ok, record.status) == (True, "fail")


@pytest.mark.parametrize(
    ("label", "expected"),
    [
        ("fcd=", ("", "f_cd", "", "")),
        ("Trd,max =", ("", "T_rd_max", "", "")),
        ("f'c", ("", "f_c'", "", "")),
        ("gamma_c=", ("", "gamma_c", "", "")),
        ("ɸMn =", ("", "φM_n", "", "")),
        ("Elastic Modulus (psi)", ("Elastic Modulus", "", "psi", "")),
        ("Unit weight of back fill, w =", ("Unit weight of back fill", "w", "", "")),
        ("Effective depth (d) [mm]", ("Effective depth", "d", "mm", "")),
        ("k = mc/(mc+t)", ("", "k", "", "mc/(mc+t)")),
        ("t,stem", ("", "t_stem", "", "")),
        ("v,s", ("", "v_s", "", "")),
        ("delta T", ("", "ΔT", "", "")),
        ("Soil Height Above Ftg:", ("Soil Height Above Ftg", "", "", "")),
        ("Span, L", ("Span", "L", "", "")),
        ("φ * Mn =", ("", "φM_n", "", "")),
        ("Rating kW", ("Rating", "", "kW", "")),
        ("Head, H = a + b (m)", ("Head", "H", "m", "a + b")),
        ("Cover", ("Cover", "", "", "")),
    ],
)
def test_a_label_is_taken_apart(label, expected):
    found = wording_of(label)
    assert (found.description, found.symbol and name_of_symbol(found.symbol), found.unit, found.formula) == expected


@pytest.mark.parametrize(
    ("typed", "unit"),
    [
        *[("KN/Sqm", "kN/m^2"), ("T - M/M width", "tf*m/m"), ("M", "m"), ("ft-lbs/ft", "ft*lb/ft"), ("º", "deg")],
        *[("mm⁴", "mm^4"), ("m/sec.", "m/s"), ("kN.m", "kN*m"), ("K*ft^2", "kip*ft^2"), ("/oC", "degC^-1")],
        *[("Cumecs per metre width", "m^3/s/m"), ("in O.C.", "in"), ("kg/cm2", "kgf/cm^2"), ("Nos.", "")],
        *[("M,Left =", "None"), ("W2", "None"), ("Hr", "None"), ("L", "None"), ("min", "None"), ("as per", "None")],
    ],
)
def test_untidy_units(typed, unit):
    assert str(unit_of(typed)) == unit


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        (["fcd= | 15.9 | MPa | Design strength"], "f_cd = 15.9 MPa # Design strength @ S!B1"),
        (["Effective Depth Required | 278 | mm"], "d_eff = 278 mm # Effective Depth Required @ S!B1"),
        (["Elastic Modulus (psi) | 10000000"], "E_elastic = 10000000 psi # Elastic Modulus @ S!B1"),
        (["Span | L | m | 6"], "L = 6 m # Span @ S!D1"),
        (["Earth pressure =", " | '= | 140 | kN/m"], "p_earth = 140 kN/m # Earth pressure @ S!C2"),
        (["Area | 20 | mm | '2"], "A = 20 mm^2 # Area @ S!B1"),
        (["b (mm) | h (mm)", "300 | 500"], "h = 500 mm # @ S!B2"),
        (["Stem", "t = | 8 | in", "", "Toe", "t = | 18 | in"], "t_toe = 18 in # @ S!B5"),
        (["Высота | 5 | м"], "B1 = 5 m # Высота @ S!B1"),
    ],
)
def test_layouts(imported, lines, expected):
    assert expected in statements(imported(*lines))


def test_a_unit_in_a_number_format_and_a_defined_name(imported):
    sheet = imported(" | 5", formats={"B1": '0.00" m"'}, names={"L_main": "S!$B$1"})
    assert "L_main = 5 m # @ S!B1" in statements(sheet)


def test_subscripts_powers_and_the_symbol_font(tmp_path):
    with xlsxwriter.Workbook(path := tmp_path / "rich.xlsx") as book:
        sheet, low, high = book.add_worksheet(), *(book.add_format({"font_script": each}) for each in (2, 1))
        sheet.write_rich_string("A1", book.add_format({"font_name": "Symbol"}), "s", low, "max")
        sheet.write_rich_string("C1", "N/mm", high, "2")
        sheet.write("B1", 165)
        sheet.write("A2", "f", book.add_format({"font_name": "Symbol"}))
        sheet.write("B2", "=B1/330")  # xlsxwriter stores 0 for it, which is no result
    found = calcsheets.import_workbook(path)
    assert {"σ_max = 165 N/mm^2 # @ Sheet1!B1"} <= set(statements(found))
    assert (found.ok, calcsheets.loads(found.text).evaluate()["φ"]) == (True, 0.5)


@pytest.mark.parametrize(
    ("formula", "unit", "expected", "value"),
    [
        ("=C1*C2^2/8/1000000", "kNm", "w*L^2/8 -> kN*m", 54),
        ("=C1*C2^2/8/1000/1000", "kNm", "w*L^2/8 -> kN*m", 54),
        ("=C1*C2/2000", "kN", "w*L/2 -> kN", 36),
        ("=C1*(C2/1000)^2/12", "kNm", "w*L^2/12 -> kN*m", 36),
        ("=C2/1000+0.5", "m", "L + 0.5 m -> m", 6.5),
        ("=C2/1000", "mm", "L/1000 -> mm", 6),  # a limit of deflection, and no change of unit
        ("=MIN(C2,400)", "mm", "min(L, 400 mm) -> mm", 400),
        ("=ROUNDUP(C1*C2/7000,1)", "kN", "roundup(w*L/7, 0.1 kN) -> kN", 10.3),
        ("=C2*SIN(RADIANS(C3))", "mm", "L*sin(theta) -> mm", 3000),
        ("=DEGREES(ATAN(C2/C2))", "deg", "atan(L/L) -> deg", 45),
        ("=C1*C2/1000", "", "w*L -> kN", 72),
        ("=0.3*SQRT(C2)", "MPa", "0.3*sqrt(L) -> MPa with L in mm", 0.3 * math.sqrt(6000)),
        ("=C1*C2/1000", "kNm", "w*L/1000 -> kN*m with w in kN/m, L in mm", 72),
        ("=C2*C2*25", "", "L*L*25 with L in mm", 9e8),  # the 25 may be a unit weight
    ],
)
def test_a_factor_goes_only_where_the_units_account_for_it(imported, formula, unit, expected, value):
    sheet = imported(*BEAM[:2], "Slope | theta | 30", f"Result | X | {formula} | {unit}")
    assert f"X = {expected} # Result @ S!C4" in statements(sheet)
    assert step_at(sheet, "C4").value == pytest.approx(value)


def test_an_input_gets_a_unit_only_if_the_formulas_leave_one(imported):
    sheet = imported("c | 5 | mm", "β1 | 0.85", "x | 7", "h | 500", "a | =B2*B1", "arm | =B4/2-B5/2", "y | =B3*B1")
    assert [step_at(sheet, f"B{row}").unit for row in range(1, 8)] == ["mm", "", "", "mm", "mm", "mm", ""]
    assert "Given the unit that the formulas call for: S!B4" in str(sheet)


def test_a_name_that_is_also_a_unit(imported):
    sheet = imported("m | 9.3", "z | 2 | m", "y | =B2*B1+0.5 | m")
    assert step_at(sheet, "B3").value == pytest.approx(19.1)


def test_a_sum_that_is_spread_over_its_row_prints_as_its_numbers(imported, tmp_path):
    sheet = imported("Slab = | 0.975 | x | 15 | x | 2.4 | '= | =B1*D1*F1 | T")
    assert sheet_values(sheet.text, {"D1": 10})["S!H1"] == pytest.approx(23.4)
    page = calcsheets.loads(sheet.text).evaluate().save(tmp_path / "page.tex").read_text(encoding="utf-8")
    assert "0.975" in page
    assert "D1" not in page


def test_filled_ranges_become_columns(imported):
    cells = rows("x (m) | y (m) | step (m)", *(f"{row - 2} | ={'A%d' % row}^2/4" for row in range(2, 9)))  # noqa: UP031
    cells |= {f"C{row}": f"=A{row}-A{row - 1}" for row in range(3, 9)}
    found = statements(imported(cells=cells))
    assert "x = [0, 1, 2, 3, 4, 5, 6] m # @ S!A2:A8" in found
    assert "x_next = x[2 to 7] -> m show nothing # @ S!A3:A8" in found
    assert "table x, y # S!A2:B8" in found


def test_values_with_lines_of_their_own_are_not_folded(imported):
    sheet = imported(
        *(
            f"{name}= | {value} | ksi | =6.9*B{row} | MPa"
            for row, name, value in [(1, "Fy", 50), (2, "Fu", 65), (3, "E", 29000)]
        )
    )
    assert not calcsheets.loads(sheet.text).evaluate()._record.columns


def test_each_step_follows_what_it_needs_and_neighbours_follow_one_another(imported):
    left = [f"a{row} | {row} | mm | | | | x{row} | {row} | kN" for row in range(2, 9)]
    names = [line.split()[0] for line in statements(imported("Total | =B8+B2 | mm", *left)) if " = " in line]
    assert names[:3] == ["a_8", "a_2", "total"]
    assert names[-7:] == [f"x_{row}" for row in range(2, 9)]


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ('=IF(B1<=B2,"OK","NG")', "check M <= R"),
        ('=IF(B1>B2,"Revise the section","Safe")', "check M <= R"),
        ('=IF(B1<B2,"AMAN","TIDAK AMAN")', "check M < R"),
        ('=IF(B1>B2,"NG by "&TEXT(B1-B2,"0"),"")', "check M <= R"),
        ('=IF(B2=0,"N/A",IF(B1<B2,"OK","NG"))', "if R != 0:"),
    ],
)
def test_a_verdict_becomes_a_check(imported, formula, expected):
    sheet = imported("M | 54 | kNm", "R | 60 | kNm", f"Bending | {formula}")
    assert any(line.startswith(expected) for line in statements(sheet))
    compiled = calcsheets.loads(sheet.text)
    assert (compiled.evaluate().status, compiled.evaluate(M="61 kN*m").status) == ("pass", "fail")


def test_a_sign_that_a_later_verdict_overrules_fails_nothing(imported):
    sheet = imported('As | 1 | =IF(B1>D1,">","NG") | 2 | =IF(OR(C1=">",B2>0),"OK","NG")', "Plain | 1")
    assert [check.ok for check in calcsheets.loads(sheet.text).evaluate().checks] == [True]


@pytest.mark.parametrize(
    ("formula", "cause"),
    [
        ("=MyMacro(B1)", "the macro or add-in MYMACRO"),
        ("=[1]Loads!A1*B1", "a link to another file"),
        ("=OFFSET(B1,0,0)", "the function OFFSET"),
        ("=MDETERM(B1:B1)", "a matrix formula MDETERM"),
        ("=B3-B1", "a circular reference"),
    ],
)
def test_what_cannot_be_carried_is_kept_marked_and_watched(tmp_path, formula, cause):
    cells = {"A1": "a", "B1": 3, "A2": "b", "B2": (formula, 3), "A3": "c", "B3": ("=2*B2", 6)}
    sheet = calcsheets.import_workbook(stored(tmp_path / "kept.xlsx", cells))
    assert f"b = 3 # [stored value: {cause}] @ S!B2" in statements(sheet)
    assert f"because of {cause}" in str(sheet)
    compiled = calcsheets.loads(sheet.text)
    assert (compiled.evaluate()["c"], compiled.evaluate().warnings) == (6, ())
    assert "may be out of date" in compiled.evaluate(a=4).warnings[0]


def test_no_difference_is_silent(command, tmp_path):
    stored(tmp_path / "old.xlsx", {"A1": "a", "B1": 4, "A2": "b", "B2": ("=2*B1", 6), "A3": "c", "B3": ("=B2+1", 7)})
    status, output, _ = command("import", "old.xlsx")
    assert (status, "stored 6 in S!B2, but its formula gives 8" in output, "also differ in S!B3" in output) == (
        1,
        True,
        True,
    )
    record = calcsheets.load(tmp_path / "old.md").evaluate()
    assert (record["c"], len(record.warnings)) == (9, 2)
    assert "[the workbook has 7]" in record.steps[-1].description


def test_a_line_that_the_engine_refuses_is_kept(tmp_path):
    deep = "=" + "ABS(" * 40 + "B1" + ")" * 40
    sheet = calcsheets.import_workbook(stored(tmp_path / "deep.xlsx", {"B1": 2, "B2": (deep, 2), "B3": ("=B2+1", 3)}))
    assert "a formula that a sheet cannot follow: S!B2" in str(sheet)
    assert sheet_values(sheet.text)["S!B3"] == 3


def test_only_what_feeds_a_cell_or_a_worksheet(imported):
    cells = {"A4": "Other", "B4": "=C2*2", "T!A1": "Half", "T!B1": "=S!C1/2"}
    for options, expected in [({"cell": "C3"}, {"C1", "C2", "C3"}), ({"worksheet": "t"}, {"C1", "B1"})]:
        values = sheet_values(imported(*BEAM, cells=cells, options=options).text)
        assert {address.partition("!")[2] for address in values} == expected


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"cell": "Z9"}, "holds no formula"),
        ({"cell": "third"}, "is not a cell"),
        ({"cell": "C3"}, "several worksheets have a `C3`: S, T"),
        ({"worksheet": "Beam"}, "its worksheets are S, T"),
    ],
)
def test_a_part_that_is_not_there(imported, options, message):
    with pytest.raises(calcsheets.CalcsheetsError, match=message):
        imported(*BEAM, cells={"T!C3": "=1+1"}, options=options)


TEXTS = [
    "<script>x</script>",
    "$x$ and {{ w }}",
    "```calc",
    "# a @ b",
    "<!-- *a* _b_ [c](d.md) &amp; \\",
    "check 1 > 2",
    "- 5",
]


def test_text_stays_text(imported, tmp_path):
    cells = {f"A{2 * row + 5}": f"{text} holds." for row, text in enumerate(TEXTS)} | {"E1": 'so @ "that" #1\nx = 2'}
    cells |= {f"A{row + 30}": text for row, text in enumerate(TEXTS)}
    record = calcsheets.loads(imported(*BEAM, cells=cells).text).evaluate()
    page = record.save(tmp_path / "page.html").read_text(encoding="utf-8")
    plain = re.sub("<[^>]*>|\u200b", "", page).replace("&lt;", "<").replace("&gt;", ">").replace("&amp;", "&")
    assert [text for text in TEXTS if f"{text} holds." not in plain] == []
    assert ("<script>x" in page, record.warnings, record.checks) == (False, (), ())
    assert record.steps[0].clause == "S!C1"


@pytest.mark.parametrize("name", ["web-local-yielding", "examples/retaining-wall", "examples/concrete-column"])
def test_our_own_workbook_comes_back_with_its_values_and_units(name, tmp_path):
    record = calcsheets.load(REPORTS / f"{name}.md").evaluate()
    path = record.save(tmp_path / "own.xlsx")
    again = calcsheets.loads(calcsheets.import_workbook(path).text).evaluate()
    found = [(step.value, step.unit) for step in again.steps]
    numbers = [step for step in record.steps if isinstance(step.value, float)]
    assert [step.name for step in numbers if (pytest.approx(step.value, rel=1e-9), step.unit) not in found] == []
    assert [(check.ok, check.kind) for check in again.checks] == [(check.ok, check.kind) for check in record.checks]
    assert calcsheets.check(path).ok


def test_the_command_writes_beside_the_workbook_and_replaces_nothing(command, tmp_path):
    for name, written in [("beam", "beam.md"), ("project", "imported-project.md")]:
        (tmp_path / f"{name}.xlsx").write_bytes(EXAMPLE.read_bytes())
        assert command("import", f"{name}.xlsx")[0] == 0
        assert command("build", written, "-o", "built.json")[0] == 0
    assert json.loads((tmp_path / "built.json").read_text(encoding="utf-8"))["status"] == "pass"
    (tmp_path / "beam.md").write_text("mine")
    status, _, errors = command("import", "beam.xlsx")
    assert (status, "already exists" in errors, (tmp_path / "beam.md").read_text()) == (2, True, "mine")


def zipped(path, parts):
    with zipfile.ZipFile(path, "w") as archive:
        for name, data in parts.items():
            archive.writestr(name, data)
    return path.read_bytes()


@pytest.mark.parametrize("verb", ["import", "check"])
def test_files_that_cannot_be_read(command, tmp_path, monkeypatch, verb):
    monkeypatch.setattr(converting, "find_libreoffice", lambda: None)
    good = EXAMPLE.read_bytes()
    cases = [
        (b"", "is empty"),
        (good[: len(good) // 2], "damaged"),
        (b"a,b\n1,2\n", "not an .xlsx"),
        (b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"), "locked with a password"),
        (zipped(tmp_path / "z", {"content.xml": "", "META-INF/manifest.xml": "<encryption-data/>"}), "locked"),
        (zipped(tmp_path / "z", {"word/document.xml": ""}), "is no workbook"),
        (b"\xd0\xcf\x11\xe0 an old one", "save it as .xlsx, or install LibreOffice"),
    ]
    for data, message in cases:
        (tmp_path / "bad.xlsx").write_bytes(data)
        status, _, errors = command(verb, "bad.xlsx")
        assert (status, message in errors, "fix: " in errors) == (2, True, True), errors
    (tmp_path / "bad.xlsx").write_bytes(good)
    for limit in ("WORKBOOK_CELLS", "UNPACKED_BYTES"):
        with monkeypatch.context() as smaller:
            smaller.setattr(limits, limit, 20)
            assert "limit of" in command(verb, "bad.xlsx")[2]
    assert not (tmp_path / "bad.md").exists()


@pytest.mark.parametrize("extension", ["xls", "ods"])
def test_older_formats_keep_their_stored_values(extension, tmp_path):
    (other,) = converted([EXAMPLE], extension, tmp_path)
    sheet = calcsheets.import_workbook(other)
    assert "δ_max = 5*q[3]*s*L^4/(384*E*I) -> mm # Deflection @ Beam!C26" in statements(sheet)
    assert "13 computed anew (the same as in the workbook)" in str(sheet)


@pytest.mark.parametrize(
    ("typed", "expected"),
    [
        *[
            ("m3/h", "45 m^3/hr #"),
            ("l/s", "45 litre/s #"),
            ("h", "45 hr #"),
            ("min", "45 [min] #"),
            ("km/h", "45 km/hr #"),
        ],
        *[("W/m²K", "45 [W/m^2/K] #"), ("Mg/m3", "45 tonne/m^3 #"), ("mPa.s", "45 [cP] #"), ("m/det", "45 m/s #")],
        *[
            ("cSt", "45 # Given [cSt]"),
            ("K", "45 # Given [K]"),
            ("mPa", "45 # Given [mPa]"),
            ("$/kWh", "45 # Given [$/kWh]"),
        ],
    ],
)
def test_a_written_unit_is_never_replaced_by_an_inferred_one(imported, typed, expected):
    sheet = imported(f"Given | x | 45 | {typed}", "Length | a | 2 | m", "Area | A | =C1*C2 | m2")
    assert any(line.startswith(f"x = {expected}") for line in statements(sheet))
    assert ("its unit is not known" in str(sheet)) == (f"[{typed}]" in expected.partition("#")[2])


@pytest.mark.parametrize(
    ("good", "bad"),
    [
        *[("✓", "✗"), ("√", "X"), ("CONFORME", "NO CONFORME"), ("Does not fail", "Fails"), ("Stable", "Unstable")],
        *[("No need to revise", "No, revise"), ("Tidak gagal", "Gagal"), ("Safe", "Not so safe"), ("OK", "High")],
        *[
            ("Not exceeded", "Exceeded"),
            ("Complies", "Does not comply"),
            ("", "FAIL"),
            ("No tension, OK", "Tension"),
            ("PASA", "NO PASA"),
            ("满足", "不满足"),
        ],
    ],
)
def test_the_words_of_a_verdict(imported, good, bad):
    for formula in (f'=IF(B1<=B2,"{good}","{bad}")', f'=IF(B1>B2,"{bad}","{good}")'):
        assert calcsheets.loads(imported("M | 61", "R | 60", f"Bending | {formula}").text).evaluate().status == "fail"


@pytest.mark.parametrize(
    "formula",
    [
        '=IF(B1<B2,"Yes","No")',
        "=B1<B2",
        '=IF(B1<B2,"OK, no stirrups","Provide stirrups")',
        '=IF(B1>70,"FAIL",IF(B1>B2,"Marginal","PASS"))',
    ],
)
def test_an_outcome_that_neither_passes_nor_fails_is_listed_as_not_checked(imported, formula):
    sheet = imported("V | 61", "R | 60", f"Shear | {formula}")
    assert 'unchecked "Shown as it is, and not counted as a check that passes or fails: S!B3"' in statements(sheet)
    assert not calcsheets.loads(sheet.text).evaluate().checks


def test_a_formal_page(imported):
    sheet = imported(
        "BEAM OVER THE ENTRANCE",
        "Project: | Depot | | Job no: | 2417",
        "Overall | =MAX(F9,F10) | ",
        "No. | Description | Symbol | Formula | Unit",
        "1 | Span, L | | | '= | 6 | m | 6.2.5",
        "2 | Factor | ( gM0 ) | | '= | 1.05 | | 6.1(1)",
        "3 | Bars | n | | '= | 4",
        "Results",
        "Tip | a | L/gM0/2 | | '= | =F5/F6/2 | m",
        "Root | b | | | '= | =F9*3 | m",
        'Provide | =F7&" bars over "&F5&" m"',
    )
    assert {
        "project: Depot",
        "number: 2417",
        "L = 6 m # Span; 6.2.5 @ S!F5",
        "g_M0 = 1.05 # Factor; 6.1(1) @ S!F6",
        "a = L/(g_M0*2) -> m # Tip @ S!F9",
        "Provide {{ n }} bars over {{ L }}",
    } <= set(statements(sheet))
    assert set(sheet_values(sheet.text)) == {"S!B3", "S!F5", "S!F6", "S!F7", "S!F9", "S!F10"}


def test_inputs_on_a_later_worksheet_come_first(imported):
    sheet = imported("Area | =T!B1*T!B2", cells={"T!A1": "b", "T!B1": 2, "T!A2": "h", "T!B2": 3})
    assert [line for line in statements(sheet) if line.startswith("# ")] == ["# T", "# S"]


def test_a_typed_verdict_is_listed_as_not_checked(imported):
    sheet = imported(*BEAM, "< 60 kNm, hence OK")
    assert 'unchecked "A verdict that is typed, and does not follow the inputs: S!A4"' in statements(sheet)


def test_a_criterion_with_a_unit_against_plain_numbers(imported):
    sheet = imported("Slope | 30 | deg", "Sum | =SUMIF(E1:E3,B1)", cells={"E1": 30, "E2": 45, "E3": 30})
    assert sheet_values(sheet.text, {"B1": 45})["S!B2"] == 45


def test_a_rounding_prints_as_one_call_and_a_cell_is_no_source(imported, tmp_path):
    sheet = imported(*BEAM[:2], "Shear | V | =ROUNDUP(C1*C2/7000,1) | kN")
    page = " ".join(pdf_pages(calcsheets.loads(sheet.text).evaluate().save(tmp_path / "page.pdf")))
    assert re.search(r"roundup\W.*,\s*0\.1\s*kN", page, re.DOTALL)
    assert page.count("S!C1") == 1


@pytest.mark.parametrize("symbol", ["SF", "Cp =", "Pa", "Ft", "Cm"])
def test_a_symbol_that_spells_a_unit(imported, symbol):
    sheet = imported(f"Coefficient | {symbol} | 2.5", f"Width | 3 | {symbol} | 4", "Twice | =C1*B2*D2")
    assert [step_at(sheet, address).unit for address in ("C1", "B2")] == ["", ""]


def test_an_interpolation_holds_between_other_rows(imported):
    formula = "=FORECAST(B1,INDEX(E1:E3,B2):INDEX(E1:E3,B2+1),INDEX(D1:D3,B2):INDEX(D1:D3,B2+1))"
    sheet = imported("x | 1.5 | | 1 | 10", "i | =MATCH(B1,D1:D3) | | 2 | 30", f"y | {formula} | | 4 | 20")
    assert [sheet_values(sheet.text, {"B1": x})["S!B3"] for x in (1.5, 3)] == pytest.approx([20, 25])


def test_a_caption_that_cannot_follow_says_so(tmp_path):
    cells = {"A1": "s", "B1": 17.6, "A2": "Use", "B2": ('="Bars at "&INT(B1)', "Bars at 17")}
    assert r"Use Bars at 17 \[as stored" in calcsheets.import_workbook(stored(tmp_path / "caption.xlsx", cells)).text


@pytest.mark.parametrize("formula", ["=OFFSET(A1,0,1)*1.2", '=INDIRECT("B1")*1.2', "=B1 B1:B1*1.2"])
def test_a_kept_formula_that_names_no_input_watches_them_all(tmp_path, formula):
    cells = {"A1": "P", "B1": 800, "A2": "F", "B2": (formula, 960), "A3": "G", "B3": ("=2*B2", 1920)}
    compiled = calcsheets.loads(calcsheets.import_workbook(stored(tmp_path / "kept.xlsx", cells)).text)
    assert compiled.evaluate().warnings == ()
    assert "may be out of date" in compiled.evaluate(P=2000).warnings[0]
