"""Any layout imports and is checked, and no label changes a number. The expected values are worked in Python."""

import operator
import random

import pytest

import calcsheets
from tests.importers.workbooks import sheet_values, write_workbook

TEXTS = (
    "Span|Span, L|L|w =|M = wL²/8|φ * Mn|( qc )|Total|Project:|Job no|Unit|Load factor|a/b|x|+|<|≥|:|(|)|6.2.5|1.|2|"
    " =|m|mm|kN|kNm|KN/Sqm|%|deg|°C|K|h|cSt|m3/h|T-m|ft|in|Hence OK|Area (m2)|Depth [mm]|f'c|λ_max|Высота|e|pi|check|—"
)
OPERATIONS = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}
WRAPS = {
    "{}": lambda x: x,
    "({})/1000": lambda x: x / 1000,
    "ABS({})*12": lambda x: abs(x) * 12,
    "MAX({},2)": lambda x: max(x, 2),
}


def random_page(chance):
    cells, values = {}, {}
    for address in (f"{letter}{row}" for row in range(1, 13) for letter in "ABCDEF"):
        roll, known = chance.random(), [each for each, value in values.items() if 1e-3 < abs(value) < 1e6]
        if roll < 0.4:
            cells[address] = chance.choice(TEXTS.split("|"))
        elif roll < 0.55 or (roll < 0.75 and len(known) < 2):
            cells[address] = values[address] = chance.choice([1, 2, 3, 12, 0.85, 27.5, 450])
        elif roll < 0.7:
            (a, b), sign, wrap = chance.sample(known, 2), chance.choice([*OPERATIONS]), chance.choice([*WRAPS])
            cells[address] = "=" + wrap.format(f"{a}{sign}{b}")
            values[address] = WRAPS[wrap](OPERATIONS[sign](values[a], values[b]))
        elif roll < 0.75:
            a, b = chance.sample(known, 2)
            cells[address] = chance.choice([f'=IF({a}<{b},"OK","NG")', f'="Use "&{a}&" mm"', f'=IF({a}<{b},"<",">")'])
    return cells, {f"S!{address}": value for address, value in values.items() if isinstance(cells[address], str)}


@pytest.mark.parametrize("seed", range(40))
def test_a_random_page(seed, tmp_path):
    cells, expected = random_page(random.Random(seed))
    path = write_workbook(tmp_path / "page.xlsx", cells)
    sheet = calcsheets.import_workbook(path)
    found = sheet_values(sheet.text)
    assert {address: found.get(address) for address in expected} == pytest.approx(expected, rel=1e-9, abs=1e-9)
    assert "stored value:" not in sheet.text
    assert calcsheets.check(path).unread == ()
