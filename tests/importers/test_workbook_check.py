"""The faults that `check` finds in a workbook, and the sound habits that it must let pass."""

import json
import random

import pytest

import calcsheets
from tests.importers.workbooks import rows, stored, write_workbook
from tests.support import ROOT

BEAM = ("Load | w | 12.5 | kN/m", "Span | L | 6.3 | m", "Moment | M | =C1*C2^2/8 | kNm")  # 62.015625 kN·m
LOADS = ("Slab | 3.6 | kPa", "Screed | 1.2 | kPa", "Ceiling | 0.35 | kPa")
PILES = ("n | load (kN) | total (kN)", *(f"{row} | {7 * row + 30} | =A{row}*B{row}" for row in range(2, 8)))


@pytest.fixture
def found(tmp_path):
    def run(*lines, cells=None, **options):
        path = write_workbook(tmp_path / "book.xlsx", rows(*lines) | (cells or {}))
        return calcsheets.check(path, **options).findings

    return run


@pytest.mark.parametrize(
    ("lines", "cells", "kind", "place", "said"),
    [
        (BEAM, {"C3": "=C1*#REF!^2/8"}, "error", "C3", "deleted"),
        (BEAM, {"C1": "#N/A"}, "error", "C1", "passes on to S!C3"),
        (BEAM, {"C2": "6.3m"}, "error", "C3", "C2 holds text"),
        ((*LOADS, "Layer | Tiles", "Load | =VLOOKUP(B4,A1:B3,2,0)"), {}, "error", "B5", "“Tiles” of B4 is not in"),
        ((*LOADS, "Total | =SUM(B1:B4)"), {}, "error", "B4", "circular"),
        (BEAM, {"C3": "=C1*C4^2/8"}, "empty", "C3", "C4, which is empty"),
        (BEAM, {"E3": '=IF(C3>=C9,"OK","NG")'}, "empty", "E3", "C9, which is empty"),
        ((*LOADS, "Total | =SUM(B1:B2) | kPa"), {}, "short_sum", "B4", "but not B3"),
        ((*LOADS, "Total | =SUM(B2:B3) | kPa"), {}, "short_sum", "B4", "but not B1"),
        ((*LOADS, "Total | =B1+B2 | kPa"), {}, "short_sum", "B4", "but not B3"),
        ((*LOADS, "Total | =SUM(B1:B3) | kPa"), {"B2": "1.2"}, "short_sum", "B4", "stored as text"),
        ((*BEAM, "Design | =1.5*62.02"), {}, "retyped", "B4", "the value of C3"),
        ((*BEAM, "Used | 62.02", "Design | =1.5*B4"), {}, "retyped", "B4", "the value of C3"),
        (PILES, {"C4": 232}, "retyped", "C4", "the formula of C3"),
        ((*LOADS, "Total | 5.15 | kPa", "Design | =1.35*B4"), {}, "retyped", "B4", "SUM(B1:B3)"),
        ((*BEAM[:2], "M = wL²/8 | 62 | kNm", "Design | =1.35*B3"), {}, "retyped", "B3", "typed number"),
        ((*BEAM, "Other | 1", "Design | =C3*B4"), {"B4": 0.1 + 0.7}, "retyped", "B4", "pasted"),
        (("a | 3", "b | 10", "c = a/b | =B1*B2"), {}, "label", "B3", "gives 0.3"),
        ((*LOADS, "Mean | =AVERAGE(B1:B2) | kPa"), {}, "short_sum", "B4", "but not B3"),
        ((*BEAM[:2], "Moment | M | '= wL²/8 = | =C1*C2^2/10 | kNm"), {"C3": " = wL²/8 ="}, "label", "D3", "62.0156"),
        (BEAM, {"D3": "kN"}, "unit", "C3", "gives kN·m"),
        (BEAM, {"D3": "Nmm"}, "unit", "C3", "a factor of 1"),
        ((*BEAM[:2], "Shear | V | =C1*C2/2000 | kN"), {}, "unit", "C3", "a factor of 1"),
        ((*BEAM[:2], "Bearing | 200 | mm", "Length | =C2+B3 | m"), {}, "unit", "B4", "(m; mm)"),
        (("Slope | 30 | deg", "Rise | =SIN(B1)"), {}, "unit", "B2", "RADIANS"),
        ((*BEAM[:2], "M = wL²/8 | =C1*C2^2/12 | kNm"), {}, "label", "B3", "gives 62.0156"),
        ((*BEAM[:2], "Limit | d | L/250 | =C2*1000/360 | mm"), {}, "label", "D3", "gives 25.2"),
    ],
)
def test_one_fault_gives_one_finding(found, lines, cells, kind, place, said):
    (finding,) = found(*lines, cells=cells)
    assert (finding.kind, finding.place, said in finding.cause) == (kind, f"S!{place}", True), finding.cause


@pytest.mark.parametrize(
    "lines",
    [
        BEAM,
        PILES,
        (*LOADS, "Total | =SUM(B1:B3) | kPa", "Imposed | 2.5 | kPa", "All | =B4+B5 | kPa"),
        (*LOADS, "Dead | =SUM(B1:B2) | kPa", "All | =B4+B3 | kPa"),
        ("x | 2", 'y | =IF(B5="",0,B5*B1)', "z | =IF(B1>1,NA(),1)"),
        ("b | 0.3 | m", "h | 0.5 | m", "Weight | =B1*B2*25 | kN/m"),
        ("fck | 30 | MPa", "fctm | =0.3*B1^(2/3) | MPa"),
        ("V | 30 | kN", "d | 150 | mm", "Stress | =B1*1000/(1000*B2) | MPa"),
        ("Slab, as a 1 m strip", "q | 8 | kPa", "w | =1.5*B2 | kN/m"),
        ("B | 9 | ft", "Volume | =B1^3/27 | cy"),
        ("Flow | 42 | l/s", "Daily | =B1*86.4 | m3/day"),
        ("V | 115 | mph", "q | =0.00256*B1^2 | psf"),
        ("P | 7.5 | kW", "Daily | =B1*10 | kWh"),
        ("d | 20 | mm", "As | =LOOKUP(B1,{16,20},{157,245}) | mm2"),
        ("Mass | 2 | t", "Weight | =B1*9.81 | kN"),
        ("D | 20 | mm", "A = πD²/4 | =3.1416*B1^2/4/100 | cm2"),
        (*BEAM[:2], "M = wL²/8 | =ROUNDUP(C1*C2*C2/8,-1) | kNm"),
    ],
)
def test_sound_habits_pass(found, lines):
    assert found(*lines) == ()


def test_a_stale_value_is_named_once_with_what_follows_it(tmp_path):
    cells = {"A1": "a", "B1": 4, "A2": "b = 2a", "B2": ("=2*B1", 6), "A3": "c", "B3": ("=B2+1", 7)}
    (finding,) = calcsheets.check(stored(tmp_path / "old.xlsx", cells)).findings
    assert (finding.kind, finding.cells) == ("stale", ("S!B2", "S!B3"))
    assert finding.cause.startswith("It shows 6, but its formula gives 8.")


def test_a_broken_reference_that_nothing_reads(tmp_path):
    (finding,) = calcsheets.check(
        stored(tmp_path / "lone.xlsx", {"B1": ("=#REF!", "#REF!"), "B2": ("=1+1", 2)})
    ).findings
    assert (finding.place, "deleted" in finding.cause) == ("S!B1", True)


@pytest.mark.parametrize("seed", range(12))
def test_a_fault_at_a_random_place_of_a_table(found, seed):
    chance = random.Random(seed)
    last = chance.randint(6, 14)
    items = (
        f"Wall {row} | {chance.uniform(1, 9):.2f} | {chance.uniform(1, 4):.2f} | =B{row}*C{row}"
        for row in range(2, last + 1)
    )
    lines = ["Item | L (m) | h (m) | A (m2)", *items, f"Total | | | =SUM(D2:D{last})"]
    row, cells = chance.randint(2, last), rows(*lines)
    faults = {
        "retyped": {f"D{row}": round(cells[f"B{row}"] * cells[f"C{row}"], 3)},
        "empty": {f"C{row}": None},
        "error": {f"D{row}": f"=B{row}*#REF!"},
        "short_sum": {f"D{last + 1}": f"=SUM(D2:D{last - 1})"},
        "unit": {"D1": "A (m3)"},
    }
    assert found(*lines) == ()
    for kind, change in faults.items():
        assert [finding.kind for finding in found(*lines, cells=change)] == [kind]


def test_one_worksheet_and_what_feeds_it(found):
    cells = {"A4": "Shear", "B4": "=C1*C9/2", "T!A1": "Half", "T!B1": "=S!C3/2", "D3": "kN"}
    assert [each.place for each in found(*BEAM, cells=cells)] == ["S!B4", "S!C3"]
    assert [each.place for each in found(*BEAM, cells=cells, worksheet="T")] == ["S!C3"]


def test_the_command_and_its_files(command, tmp_path):
    assert [each.place for each in calcsheets.check(ROOT / "examples/beam.xlsx").findings] == ["Beam!C18"]
    write_workbook(tmp_path / "sound.xlsx", rows(*BEAM))
    assert command("check", "sound.xlsx")[0] == 0
    cells = rows(*BEAM, "<b>Tip</b> $x$ | =C1*C9") | {"B5": ("=Mine(C1)", 3)}
    stored(tmp_path / "book.xlsx", cells | {"C3": (cells["C3"], 62.015625), "B4": (cells["B4"], 0)})
    status, output, _ = command("check", "book.xlsx", "-o", "found.json")
    assert (status, "It reads C9, which is empty." in output, "Formulas tested: 2 of 3." in output) == (1, True, True)
    data = json.loads((tmp_path / "found.json").read_text(encoding="utf-8"))
    assert (data["ok"], data["tested"], data["findings"][0]["cells"]) == (False, 2, ["S!B4", "S!C9"])
    assert [each["place"] for each in data["unread"]] == ["S!B5"]
    command("check", "book.xlsx", "-o", "found.html", "--lang", "id")
    page = (tmp_path / "found.html").read_text(encoding="utf-8")
    assert ("yang kosong" in page, "<b>Tip" in page) == (True, False)
    assert calcsheets.check(tmp_path / "book.xlsx").save(tmp_path / "found.pdf").read_bytes().startswith(b"%PDF")


def test_values_alone_cannot_be_checked(found):
    with pytest.raises(calcsheets.CalcsheetsError, match="no formula to check"):
        found(*LOADS)
