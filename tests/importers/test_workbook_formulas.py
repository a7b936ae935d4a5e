"""Excel's rules. Each expected value is worked by hand, or is an example from Microsoft's page on the function."""

import math

import pytest
import xlsxwriter

import calcsheets
from calcsheets.importers.workbook.book import Address, Formula
from calcsheets.importers.workbook.formulas.syntax import Formulas, text_at
from calcsheets.importers.workbook.reading.files import read_book
from calcsheets.importers.workbook.translating import translate
from tests.importers.workbooks import sheet_values, write_workbook


def column(letter, values, first=1):
    return {f"{letter}{row}": value for row, value in enumerate(values, first) if value is not None}


# A4 and E4 are empty.
CELLS = (
    column("A", [2, -3, 0, None, "abc", True, "12", "M30"])
    | column("C", ["Span", 1, 2, 2, 5, 8])
    | column("D", ["Grade", "M20", "M25", "m25", "M30", "S275"])
    | column("E", ["Load", 10, 20, None, "none", 50])
    | column("F", ["Mass", 3, 1, 4, 1, 6])
    | {"Other sheet!A1": 7, "Third!A1": 100}
    | {"Third!C1": "Dead", "Third!D1": "Live", "Third!C2": 1, "Third!D2": 2, "Third!C3": 3, "Third!D3": 4}
)
NAMES = {"span": "S!$A$1", "masses": "S!$F$2:$F$6", "gravity": "9.81", "twice": "2*span"}
RULES = {
    # Operators
    "-2^2": 4, "-A2^2": 9, "0-A2^2": -9, "2^3^2": 64, "2^-1": 0.5, "2*-A2": 6, "50%*A1": 1, "A1^200%": 4, "A1%%": 2e-4,
    "12/A1/3": 2, "12/(A1/3)": 18, "A1-(A2-1)": 6, "(-8)^(1/3)": -2, "(A2*9)^(1/3)": -3, "--A6": 1, "+A1": 2,
    "(1+2&3)*1": 33, "+".join(["A1"] * 600): 1200,
    # Empty cells, text and truth values
    "A4": 0, "A4+1": 1, "A6+A6": 2, "A7*2": 24, '"50%"*4': 2, "IF(A4=0,1,2)": 1, 'IF(A4="",1,2)': 1, 'IF(A3="",1,2)': 2,
    "IF(A7=12,1,2)": 2, "IF(A5>1E9,1,2)": 1, "IF(A6=1,1,2)": 2, 'IF(A6>"z",1,2)': 1, 'IF(A5="ABC",1,2)': 1,
    'IF(A5<"abd",1,2)': 1, 'IF(A5>"",1,2)': 1, "IF(A3,1)+5": 5, "IF(A1,,1)": 0, "N(A5)+N(A6)+N(A7)": 1,
    'IF(A1>1,"1.5","N/A")*2': 3, "IF(AND(A1,A4,A5),1,2)": 1, "IF(OR(A3:A5),1,2)": 2, "IF(XOR(A1,A2,A6),1,2)": 1,
    "IF(LEN(A4)>0,1,2)": 2, "CHOOSE(2.9,10,20,30)": 20, 'SWITCH(A8,"M20",1,"M30",2,3)': 2, "IFS(A1>0,1,A5*1>0,2)": 1,
    # Errors
    "IFERROR(1/A3,7)": 7, "IFERROR(A5+1,7)": 7, "IFERROR(SQRT(A2),7)": 7, "IFERROR(A3^A3,7)": 7, "IFERROR(A4,7)": 0,
    "IFERROR(A2^0.5,7)": 7, "IFERROR(IF(AND(A3>0,1/A3>1),1,2),7)": 7, "IFERROR(IF(A3>0,1/A3,2),7)": 2,
    "IFERROR(IFNA(1/A3,6),7)": 7, "IFERROR(IFNA(NA()+1/A3,6),7)": 6, "IFERROR(IFNA(1/A3+NA(),6),7)": 7,
    "ISERR(NA())+2*ISERR(1/A3)": 2, "IFERROR(CHOOSE(3,1,2),7)": 7, "IFERROR(AVERAGE(A4:A5),7)": 7,
    "IFERROR(SUM(#REF!),7)": 7, "IFERROR(STDEV(A1),7)": 7, "IFERROR(AND(A4:A5),7)": 7, "IFERROR(LARGE(masses,6),7)": 7,
    # Rounding
    "ROUND(2.15,1)": 2.2, "ROUND(-1.475,2)": -1.48, "ROUND(626.3,-3)": 1000, "ROUND(-50.55,-2)": -100,
    "ROUND(1.2345,A1)": 1.23, "ROUNDUP(-3.14159,1)": -3.2, "ROUNDDOWN(-3.14159,1)": -3.1, "TRUNC(-8.9)": -8,
    "INT(-8.9)": -9, "CEILING(-2.5,-2)": -4, "CEILING(-2.5,2)": -2, "CEILING(0.234,0.01)": 0.24, "CEILING(5,A3)": 0,
    "FLOOR(-2.5,-2)": -2, "FLOOR(-2.5,2)": -4, "IFERROR(FLOOR(2.5,-2),7)": 7, "MROUND(-10,-3)": -9,
    "MROUND(1.3,0.2)": 1.4, "IFERROR(MROUND(5,-2),7)": 7, "CEILING.MATH(-8.1,2)": -8, "CEILING.MATH(-5.5,2,-1)": -6,
    "FLOOR.MATH(-5.5,2,-1)": -4, "EVEN(-1)": -2, "ODD(-2)": -3, "ODD(0)": 1, "ODD(1.5)": 3, "MOD(-3,2)": 1,
    "MOD(3,-2)": -1, "QUOTIENT(-10,3)": -3, "ISEVEN(2.5)+2*ISODD(-1)": 3,
    # Other functions of numbers
    "ATAN2(-1,-1)": -0.75 * math.pi, "LOG(8,2)": 3, "LN(EXP(3))": 3, "DEGREES(ACOT(1))": 45, "FACT(1.9)": 1,
    "FACT(A1+3)": 120, "COMBIN(8,A1)": 28, "1/TAN(RADIANS(90))": 0, "SIN(30)": math.sin(30), "ROW(C5)*COLUMN(C5)": 15,
    # Aggregates
    "SUM(A1:A8)": -1, 'SUM("5",15,TRUE)': 21, "COUNT(A1:A8)": 3, 'COUNT(1,"2","x",1/A3)': 2, "COUNTA(A1:A8)": 7,
    "COUNTBLANK(A1:A8)": 1, "AVERAGE(E1:E6)": 80 / 3, "AVERAGEA(A1:A6)": 0, "MAX(A4:A5)": 0, "MAX(A2,A4)": -3,
    "MAX(A2,IF(A1>0,A4,1))": -3, "MAX(A2,A4+0)": 0, "PRODUCT(F1:F6)": 72, "SUMSQ(masses)": 63, "MEDIAN(E2:E6,1)": 15,
    "VAR(masses)": 4.5, "STDEV.P(masses)": 3.6**0.5, "DEVSQ(masses)": 18, "AVEDEV(masses)": 1.6, "GEOMEAN(A1,8)": 4,
    "HARMEAN(A1,6)": 3, "LARGE(masses,2)": 4, "SMALL(masses,2)": 1, "RANK(F2,masses)": 3, "RANK(F3,masses,1)": 1,
    "PERCENTILE({1,3,2,4},0.3)": 1.9, "QUARTILE(masses,3)": 4, "SUBTOTAL(9,E:E)": 80, "SUBTOTAL(104,masses)": 6,
    "AGGREGATE(15,6,masses/(masses>1),2)": 4, "SUM((F2,F4:F5))": 8, "SUM(F2:INDEX(masses,A1))": 4,
    "SUM(INDEX(E2:F6,0,2))": 15, "SUM(IF(A1>0,masses,E2:E6))": 15, "SUMPRODUCT(E2:E6,masses)": 350,
    "SUMPRODUCT((C2:C6=2)*masses)": 5, "SUMPRODUCT(C2:C6=2,masses)": 0, "SUMPRODUCT(--(C2:C6=2),E2:E6)": 20,
    "SUMPRODUCT({1;2;3}*{1,2,3})": 36, "SUMPRODUCT(ISTEXT(A1:A8)*1)": 3, "SUMPRODUCT(ISERROR(masses)*1+1)": 5,
    "SUMPRODUCT(ROW(F2:F4))": 9, "SUMXMY2(C2:C3,F2:F3)": 5, "FORECAST(3,F2:F3,C2:C3)": -1, "CORREL(F2:F3,C2:C3)": -1,
    "{MAX(IF(C2:C6<5,masses))}": 4, "{SUM(IFERROR(100/E2:E6,0))}": 17, "{IF(AND(masses>0),1,2)}": 1,
    "SUM(IF(XOR(A1>0,A2>0),masses,E2:E6))": 15,
    # Criteria
    'COUNTIF(D:D,"m25")': 2, 'COUNTIF(D2:D6,"M*")': 4, 'COUNTIF(D2:D6,"<>M2?")': 2, 'COUNTIF(E2:E6,"<30")': 2,
    'COUNTIF(E2:E6,"<>10")': 4, 'COUNTIF(E2:E6,"")': 1, 'COUNTIF(E2:E6,"<>")': 4, "COUNTIF(E2:E6,0)": 0,
    "COUNTIF(A1:A6,TRUE)": 1, 'COUNTIF(C2:C6,"2")': 2, 'SUMIF(C2:C6,">="&A1,masses)': 12, "SUMIF(C2:C6,2,F2)": 5,
    'SUMIFS(F:F,C:C,">1",D:D,"M25")': 5, 'AVERAGEIF(C2:C6,2,E2:E6)': 20, 'MAXIFS(masses,C2:C6,">9")': 0,
    'SUMIF(D2:D6,"M"&25,masses)': 5, 'SUMIFS(Third!D:D,C:C,2)': 4,
    # Look-ups
    "VLOOKUP(2,C1:F6,4,FALSE)": 1, "VLOOKUP(2,C1:F6,4)": 4, "VLOOKUP(7.9,C:F,4,TRUE)": 1, "VLOOKUP(2,C1:F6,4,)": 1,
    "IFNA(VLOOKUP(0.5,C1:F6,4),7)": 7, "IFERROR(VLOOKUP(1,C1:F6,5),7)": 7, "IFNA(VLOOKUP(A7,C1:F6,4,0),7)": 7,
    "VLOOKUP(3,C1:F6,3)": 0, 'IF(VLOOKUP(3,C1:F6,3)="",1,2)': 1, 'VLOOKUP("s*",D2:F6,3,0)': 6,
    'VLOOKUP("M"&A1*15,D2:F6,3,0)': 1, 'VLOOKUP("M27",D2:F6,3)': 4, "VLOOKUP(A8,D2:F6,3)": 1,
    'HLOOKUP("mass",C1:F6,A1,0)': 3, 'VLOOKUP(8,C1:F6,MATCH("Load",C1:F1,0),0)': 50, "MATCH(4,{9,5,3},-1)": 2,
    "INDEX(E2:F6,A1,A1)": 1, "INDEX(C2:F2,4)": 3, "INDEX(masses,A1+0.9)": 1, "MATCH(1,F:F,0)": 3,
    'LOOKUP(A1,{0,2,5},{10,20,30})': 20, "LOOKUP(9,C2:F6)": 6, "LOOKUP(2,1/(masses=1),C2:C6)": 5,
    "MATCH(TRUE,INDEX(masses>3,0),0)": 3, '{MATCH("M25"&2,D2:D6&C2:C6,0)}': 2, "XMATCH(1,masses,0,-1)": 4,
    "XLOOKUP(3.5,masses,C2:C6,,1)": 2, "XLOOKUP(5,masses,C2:C6,,-1)": 2, "XLOOKUP(9,masses,C2:C6,7)": 7,
    "VLOOKUP(1,CHOOSE(A1,C2:D6,F2:F6),1,0)": 1,
    # Text
    "VALUE(RIGHT(A8,2))": 30, "MID(A8,2,9)*1": 30, 'SUBSTITUTE(A8,"M","")+0': 30, 'LEN(TRIM(" a  b "))': 3,
    'FIND("3",A8)': 2, 'IFERROR(FIND("m",A8),7)': 7, 'SEARCH("m?0",A8)': 1, 'IF(LEFT(A8)="m",1,2)': 1,
    "SUMPRODUCT(EXACT(D5:D6,A8)*1)": 1, "IF(EXACT(D3,D4),1,2)": 2, 'IF("M"&A1*15=A8,1,2)': 1,
    # Names, tables and other worksheets
    "twice*gravity": 39.24, "'Other sheet'!A1+Third!A1": 107, "SUM('Other sheet:Third'!A1)": 107, "LET(x,A1+1,x*x)": 9,
    "SUM(Loads[Live])": 6, "SUM(Loads[[Dead]:[Live]])": 10, 'MATCH("Live",Loads[#Headers],0)': 2,
}  # fmt: skip


def typed(formula):
    return f"{{={formula[1:]}" if formula.startswith("{") else f"={formula}"


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    cells = CELLS | {f"H{2 * row}": typed(formula) for row, formula in enumerate(RULES, 1)}
    path = write_workbook(tmp_path_factory.mktemp("rules") / "rules.xlsx", cells, NAMES, {"Loads": "Third!C1:D3"})
    values = sheet_values(calcsheets.import_workbook(path).text)
    return {formula: values.get(f"S!H{2 * row}") for row, formula in enumerate(RULES, 1)}


@pytest.mark.parametrize("formula", RULES, ids=lambda formula: formula[:60])
def test_rule(formula, results):
    assert results[formula] == pytest.approx(RULES[formula], rel=1e-12, abs=1e-15)


@pytest.fixture
def values(tmp_path):
    """A function that imports cells, changes inputs in the sheet, and returns its values by address."""

    def imported(cells, changes=None, **options):
        text = calcsheets.import_workbook(write_workbook(tmp_path / "book.xlsx", cells, **options)).text
        return {address.removeprefix("S!"): value for address, value in sheet_values(text, changes).items()}

    return imported


TABLE = column("C", [1, 2, 4]) | column("D", [10, 20, 40]) | column("E", [5, None, 7])
MAYBE = {"B1": '=IF(A1>0,A1,"")', "B2": 5, "B3": 7}


@pytest.mark.parametrize(
    ("cells", "new", "expected"),
    [
        ({"Z1": '=IF(B1="",0,B1*2)'} | MAYBE, -1, 0),
        ({"Z1": "=AVERAGE(B1:B3)"} | MAYBE, -1, 6),
        ({"Z1": "=MIN(B1:B3)+COUNT(B1:B3)"} | MAYBE, -1, 7),
        ({"Z1": '=COUNTIF(B1:B3,"<6")'} | MAYBE, -1, 1),
        ({"Z1": "=SUMPRODUCT(B1:B3,D1:D3)"} | MAYBE, -1, 380),
        ({"Z1": "=IFERROR(VLOOKUP(A1,C1:D3,2,0),-1)"}, 3, -1),
        ({"Z1": "=IFNA(B1,-1)", "B1": "=VLOOKUP(A1+1,C1:D3,2,0)"}, 3, 40),
        ({"Z1": "=IFERROR(INDEX(E1:E4,A1+1),-1)"}, 3, 0),
        ({"Z1": '=IF(VLOOKUP(A1,C1:E3,3)="",1,2)'}, 4, 2),
        ({"Z1": "=IFERROR(INDEX(C1:D3,1,A1),-1)"}, 3, -1),
        ({"Z1": "=IFERROR(INDEX(C1:D3,A1-1,A1),-1)"}, 3, -1),
        ({"Z1": "=IFERROR(MATCH(A1,C2:C2,0),-1)"}, 3, -1),
        ({"Z1": "=MATCH(MAX(B1:B3),B1:B3,0)", "B1": "=A1", "B2": "=3+0*A1", "B3": "=A1-1"}, 3, 1),
        ({"Z1": "=VLOOKUP(2,IF(A1=2,C1:D3,C1:E3),2,0)+SUM(CHOOSE(A1,C1:C3,D1:D3))"}, 1, 27),
        ({"Z1": "{=MAX(IF(C1:C3>A1,-D1:D3),-50)}"}, 9, -50),
        ({"Z1": '=IF(A1="yes",1,2)', "A1": "No"}, "Yes", 1),
        ({"Z1": '=(A1="m30")+COUNTIF(B1:B3,A1)', "A1": "M20", "B1": "M30", "B2": "M30", "B3": "M20"}, "M30", 3),
        ({"Z1": "=A1*2", "B1": '="Use "&LEFT(A1/3,4)&" mm"', "B2": "=LEFT(A1,1)"}, 3, 6),
        ({"Z1": "=VLOOKUP(B1,F1:G2,2,0)", "B1": '="M"&A1', "F1": "M2", "F2": "M3", "G1": 1, "G2": 9}, 3, 9),
    ],
)
def test_follows_a_changed_input(values, cells, new, expected):
    assert values({"A1": 2} | TABLE | cells, {"A1": new})["Z1"] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("cells", "changes"),
    [
        ({"A1": "M30", "Z1": "=VALUE(RIGHT(A1,2))"}, {"A1": "M40"}),
        ({"A1": 2, "Z1": "=SUM(D1:INDEX(D1:D3,A1))"}, {"A1": 3}),
        ({"A1": "a", "B1": "a", "B2": "c", "Z1": "=IFERROR(MATCH(A1,B1:B2),0)"}, {"A1": "b"}),
        ({"A1": 2, "B1": 1, "B2": "=A1", "B3": 4, "Z1": "=MATCH(5,B1:B3)"}, {"A1": 9}),
        ({"A1": 2, "B1": "=1/A1", "Z1": "=IFERROR(B1,0)"}, {"A1": 0}),
    ],
)
def test_stops_where_it_cannot_follow(values, cells, changes):
    assert "Z1" in values(TABLE | cells)
    with pytest.raises(calcsheets.CalcsheetsError):
        values(TABLE | cells, changes)


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("=SUM(A$2:A{row})", [1, 3, 7, 15]),
        ("=SUM(A$1:A{row})", [1, 3, 7, 15]),
        ("=SUM(A{row}:A$5)", [15, 14, 12, 8]),
        ("=SUMSQ(A$2:A{row})", [1, 5, 21, 85]),
        ("=MAX(A{row}:A{next})", [2, 4, 8, 8]),
        ("=B{last}+A{row}", [1, 3, 7, 15]),
        ("=B{last}-2", [-2, -4, -6, -8]),
        ("=2*B{last}+1", [1, 3, 7, 15]),
        ("=IFERROR(B{last}+1/(A{row}-2),5)", [-1, 5, 5.5, 5.5 + 1 / 6]),
        ("=ROWS(A$2:A{row})*A{row}", [1, 4, 12, 32]),
        ("=RANK(A{row},A$2:A$5)", [4, 3, 2, 1]),
        ("=LOOKUP(A{row},{{0,2,5}},{{1,2,3}})", [1, 2, 2, 3]),
    ],
)
def test_filled_down(values, formula, expected):
    formulas = [formula.format(row=row, last=row - 1, next=row + 1) for row in range(2, 6)]
    found = values(column("A", ["Load", 1, 2, 4, 8]) | column("B", formulas, first=2))
    assert [found[f"B{row}"] for row in range(2, 6)] == pytest.approx(expected)


def test_a_filled_range_may_be_empty_text_throughout(values):
    cells = column("B", [f'=IF(C{row}>9,C{row},"")' for row in (1, 2, 3)]) | {"Z1": '=IF(B2="",1,2)+COUNTIF(B1:B3,"")'}
    assert values(TABLE | cells)["Z1"] == 4


def test_an_array_formula_fills_its_cells(values):
    found = values(TABLE | {"G1:H3": "{=C1:C3*D1:E1+SUM(C1:C3*2)}"})
    assert [found[at] for at in ("G1", "G3", "H2")] == [24, 54, 24]


def test_the_same_text_in_two_cells_means_the_same_cells(values):
    found = values(TABLE | {"G5": "=SUM(C:C)", "H5": "=SUM(C:C)", "G7": "=c1+d1", "G8": "=c1+d1"})
    assert [found[at] for at in ("G5", "H5", "G7", "G8")] == [7, 7, 11, 11]
    assert text_at(Formula('SUM(C:C,$D:$D,2:3)&"A1"', Address(0, 1, 1)), Address(0, 2, 2)) == '=SUM(D:D,$D:$D,3:4)&"A1"'


def test_a_name_may_mean_the_cell_to_the_left(values):
    assert values({"A3": 4, "B3": "=2*beside"}, names={"beside": "S!XFD1"})["B3"] == 8


def test_a_number_typed_as_a_formula_can_be_read(values):
    assert values({"A1": "=0.75", "A3": "=A1*2"}, {"A1": 2})["A3"] == 4


def test_subtotal_passes_over_subtotals(values):
    assert values(column("A", [1, 2, "=SUBTOTAL(9,A1:A2)", 4, "=SUBTOTAL(9,A1:A4)"]))["A5"] == 7


@pytest.mark.parametrize(
    "formula",
    ["=IFERROR(B1,0)", "=SUMPRODUCT(1/COUNTIF(C1:C3,C1:C3))", "=ROWS(C:C)", "=COUNTBLANK(C:C)", '=COUNTIF(C:C,"<>1")'],
)
def test_gives_no_number_for_what_it_cannot_know(values, formula):
    assert "Z1" not in values(TABLE | {"B1": "=OFFSET(C1,1,0)", "Z1": formula, "Z3": "=C1*2"})


def calculation(folder, cells):
    """Return the translation of cells, of which each formula is a pair with its stored value."""
    with xlsxwriter.Workbook(path := folder / "stored.xlsx") as workbook:
        sheet = workbook.add_worksheet("S")
        for address, value in cells.items():
            if isinstance(value, tuple):
                sheet.write_formula(address, value[0], None, value[1])
            else:
                sheet.write(address, value)
    book = read_book(path.name, path.read_bytes())
    return translate(book, Formulas(book).trees, lambda cells: True)


@pytest.mark.parametrize(
    "cells",
    [
        {"A1": 0, "B1": ("=IF(AND(A1>0,1/A1>1),1,2)", "#DIV/0!")},
        {"A1": 3, "B1": ("=VLOOKUP(A1,C1:D3,2,0)", "#N/A"), "B2": ("=IF(ISNA(B1),1,2)", 1)},
        {"A1": 1 + 1e-12, "B1": ('=IF(A1>1,"NG","OK")', "NG")},
        {"A1": 2, "B1": ("=(A1>0)*(A1<3)", True), "B2": ("=SUM(B1)", 1)},
        {"A1": "1,5", "B1": ("=A1*2", 3)},
        {"A1": 1.5, "B1": ('="d = "&A1', "d = 1,5")},
        {"A1": 90, "B1": ("=TAN(RADIANS(A1))", 1.633123935319537e16)},
        {"E2": ("=1/0", "#DIV/0!"), "B1": ("=SUMIF(C1:C3,2,E1:E3)", "#DIV/0!")},
        {"B1": ("=unknown*2", 4)},
    ],
)
def test_a_value_that_is_right_is_not_called_stale(tmp_path, cells):
    found = calculation(tmp_path, TABLE | cells)
    assert not found.stale
    assert not [at for at in found.computed if at.sheet == 0]


def test_only_the_first_stale_value_is_blamed(tmp_path):
    cells = {
        "A1": 5,
        "A2": ("=A1*2", 4),
        "A3": 8,
        "B1": ("=STDEV(A1:A3)", (13 / 3) ** 0.5),
        "B2": ('=IF(A1>3,"big","small")', "small"),
        "B3": ('=IF(B2="big",1,0)', 0),
        "B4": ("=A2+1", 5),
        "B5": ("=A2+2", 99),
    }
    assert sorted(at.a1 for at in calculation(tmp_path, cells).stale) == ["A2", "B2", "B5"]


def test_long_ranges_are_not_written_out_for_each_row(tmp_path):
    rows = range(2, 1202)
    cells = {f"A{row}": row % 7 for row in rows} | {f"B{row}": f"=SUM(A$1:A{row})" for row in rows}
    cells |= {"A1": "Load", "D1": '=COUNTIF(A2:A1201,">"&AVERAGE(A2:A1201))'}
    path = write_workbook(tmp_path / "long.xlsx", cells)
    book = read_book(path.name, path.read_bytes())
    found = translate(book, Formulas(book).trees, lambda cells: True)
    assert len(found.steps) < 6
    assert found.now(Address(0, 1201, 2)) == 171 * 21 + 2 + 3 + 4
    assert found.now(Address(0, 1, 4)) == 171 * 3 + 1
