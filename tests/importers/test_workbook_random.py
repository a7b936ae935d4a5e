"""Random formulas, imported and compared with LibreOffice: as they are, and with their inputs changed.

They keep to the rules that Excel and LibreOffice share. test_workbook_formulas.py has those on which the two differ.
"""

import dataclasses
import math
import random
import re
from collections import Counter

import calcsheets
from calcsheets.importers.workbook.importing import import_book
from calcsheets.importers.workbook.reading.files import read_book
from tests.importers.workbooks import cited_steps, recalculated, sheet_values, stored_values, write_workbook

ROWS = range(2, 10)
GRADES = ["M20", "M25", "M30", "M40"]
# A word in <> is replaced by one of its forms. The table has sorted keys in C, grades in D, numbers with gaps in E and
# numbers in F. Its header row has sorted keys in E and F.
FORMS = {
    "n": """<n>+<n> ¦ <n>-<n> ¦ <n>*<n> ¦ (<n>)/<p> ¦ <x>/<x> ¦ (<n>+<n>)*<x> ¦ -(<n>) ¦ -<x>^2 ¦ <x>-<x>^2
        ¦ <p>^<k>^0.5 ¦ 2^-<k> ¦ <x>% ¦ <x>*50% ¦ POWER(<p>,<x>/4) ¦ ABS(<n>) ¦ SQRT(<p>) ¦ LN(<p>) ¦ LOG10(<p>)
        ¦ LOG(<p>,2) ¦ EXP(<x>/9) ¦ SIGN(<x>) ¦ SIN(<x>) ¦ COS(RADIANS(<x>)) ¦ TAN(<x>/20) ¦ DEGREES(ATAN(<n>))
        ¦ ATAN2(<p>,<x>) ¦ ACOS(1/(1+<p>)) ¦ TANH(<x>) ¦ PI()*<x> ¦ MOD(<x>,<p>) ¦ MOD(<x>,-2) ¦ QUOTIENT(<x>,<p>)
        ¦ INT(<x>) ¦ <round>(<x>*<x>,<digits>) ¦ <round>(<x>/3,<k>) ¦ TRUNC(<x>) ¦ CEILING(<p>,0.5)
        ¦ CEILING(<x>,<k>) ¦ FLOOR(<x>,2) ¦ CEILING(-<p>,-2) ¦ MROUND(<p>,1.5) ¦ CEILING.MATH(<x>,2)
        ¦ FLOOR.MATH(<x>,-2,1) ¦ EVEN(<x>) ¦ ODD(<x>) ¦ FACT(<k>) ¦ COMBIN(6,<k>) ¦ IF(<c>,<n>,<n>)
        ¦ IF(<c>,<n>,<n>) ¦ IF(<c>,<n>)+0 ¦ (<c>)*<x> ¦ --(<c>) ¦ IFS(<c>,<n>,<c>,<n>,TRUE,<x>)
        ¦ CHOOSE(<k>,<n>,<x>,<x>) ¦ SWITCH(<k>,1,<n>,2,<x>,<x>) ¦ N(<m>) ¦ IFERROR(<e>,<n>) ¦ IFERROR(<e>+<e>,<x>)
        ¦ IFERROR((<m>)*2,<x>) ¦ IFNA(<missing>,<x>) ¦ IF(<m>="",<x>,1) ¦ IF(ISNUMBER(<cell>),<x>,<x>)
        ¦ <aggregate>(<range>) ¦ <aggregate>(<range>,<x>,<n>) ¦ <aggregate>(<x>,<x>,<x>,<x>)
        ¦ <aggregate>(IF(<c>,<range>,<range>)) ¦ MAX(IF(<c>,$A$7,<x>),-5) ¦ COUNTA(<range>) ¦ COUNTBLANK($E$2:$E$9)
        ¦ SUBTOTAL(<code>,<range>) ¦ AGGREGATE(<code>,6,<range>) ¦ LARGE(<range>,<k>) ¦ SMALL(<range>,2)
        ¦ PERCENTILE(<column>,0.3) ¦ RANK($F$4,$F$2:$F$9) ¦ GEOMEAN(<p>,$C$2:$C$9) ¦ SUMPRODUCT(<column>,<column>)
        ¦ SUMPRODUCT((<column>><x>)*<full>) ¦ SUMPRODUCT(--($D$2:$D$9=<t>),<column>) ¦ SLOPE($F$2:$F$9,$C$2:$C$9)
        ¦ SUMPRODUCT(($C$2:$C$9><x>)*($E$1:$F$1><x>)) ¦ SUMPRODUCT(ABS(<full>-AVERAGE(<column>)))
        ¦ FORECAST(<x>,<column>,$C$2:$C$9) ¦ COUNTIF(<test>) ¦ COUNTIFS(<test>,<test>) ¦ SUMIF(<test>)
        ¦ SUMIF(<test>,<column>) ¦ SUMIFS(<column>,<test>,<test>) ¦ MAXIFS(<column>,<test>) ¦ MINIFS(<full>,<test>)
        ¦ VLOOKUP(<p>,$C$2:$F$9,4) ¦ VLOOKUP(<p>,$C$1:$F$9,4,TRUE) ¦ N(VLOOKUP(<p>,$C:$F,<k>+1))
        ¦ VLOOKUP(<grade>,$D$2:$F$9,3,FALSE) ¦ INDEX(<full>,MATCH(<grade>,$D$2:$D$9,0)) ¦ MATCH(<p>,$C$2:$C$9)
        ¦ INDEX(<full>,<k>) ¦ INDEX($F:$F,<k>+1) ¦ N(INDEX($E$2:$F$9,MATCH(<p>,$C$2:$C$9),MATCH(<p>,$E$1:$F$1)))
        ¦ LOOKUP(<p>,$C$2:$C$9,<full>) ¦ LOOKUP(<p>,{0,2,5},{10,20,30}) ¦ N(HLOOKUP(<p>,$E$1:$F$9,<k>+1))
        ¦ VLOOKUP(<k>,{1,5;2,7;3,-1},2,0) ¦ MATCH(MAX($F$2:$F$9),$F$2:$F$9,0) ¦ MATCH(<x>+0,{99,3,0,-99},-1)
        ¦ VALUE(RIGHT($D$2,2)) ¦ LEN($D$3) ¦ ROW() ¦ ROWS($C$2:$C$9) ¦ <x> ¦ <x>""",
    "e": """1/INT(<x>/4) ¦ SQRT(<x>) ¦ LN(<x>) ¦ <x>^0.5 ¦ MOD(<x>,INT(<x>/4)) ¦ ASIN(<x>/5) ¦ <missing> ¦ <cell>+1
        ¦ AVERAGEIF(<test>,<column>) ¦ INDEX(<full>,4*<k>) ¦ CHOOSE(<k>,<x>,<x>) ¦ IF(<c>,NA(),<n>) ¦ <n>""",
    "missing": """VLOOKUP(<x>,$C$2:$F$9,4,FALSE) ¦ VLOOKUP(<x>-2,$C$2:$F$9,4) ¦ MATCH(<t>,$D$2:$D$9,0)
        ¦ VLOOKUP("M"&5*(<k>+3),$D$2:$F$9,3,0) ¦ MATCH(<x>,$E$2:$E$9,0) ¦ IF(<c>,NA(),<x>)""",
    "m": 'IF(<c>,<n>,"") ¦ IF(<c>,"N/A",<n>) ¦ IF(<c>,$A$7,<x>) ¦ IFERROR(<e>,"") ¦ <cell> ¦ INDEX($E$2:$E$9,2*<k>)',
    "c": """<x><relation><x> ¦ <x><relation><x> ¦ <n><relation>1.37 ¦ AND(<c>,<c>) ¦ OR(<c>,<c>) ¦ NOT(<c>)
        ¦ XOR(<c>,<c>) ¦ <t>=<t> ¦ <t><>"m30" ¦ ISERROR(<e>) ¦ ISNA(<missing>) ¦ ISERR(<e>) ¦ ISTEXT(<m>)
        ¦ ISBLANK(<cell>) ¦ <cell>="" ¦ <cell>>2 ¦ ISEVEN(<x>+0) ¦ $A$9 ¦ <t>&<k>="M302" ¦ LEN(<cell>)>0""",
    "t": '$A$8 ¦ <grade> ¦ "M25" ¦ IF(<c>,"M20","M40") ¦ INDEX($D$2:$D$9,<k>) ¦ UPPER($A$8)',
    "grade": "$D$2 ¦ $D$5 ¦ $D$9",
    "test": """<column>,">2" ¦ <column>,"<="&<x> ¦ <column>,<x> ¦ <column>,"<>"&<x> ¦ $D$2:$D$9,<t>
        ¦ $D$2:$D$9,"<>M30" ¦ $D$2:$D$9,"M2*" ¦ $E$2:$E$9,"<>" """,
    "p": "(ABS(<x>)+1) ¦ $C$5 ¦ 2.5 ¦ $A$6",
    "k": "$A$5 ¦ 1 ¦ 2 ¦ 3 ¦ (1+MOD(INT(<x>),3))",
    "round": "ROUND ¦ ROUNDUP ¦ ROUNDDOWN ¦ TRUNC",
    "digits": "0 ¦ 1 ¦ -1",
    "relation": "= ¦ <> ¦ < ¦ <= ¦ > ¦ >=",
    "aggregate": "SUM ¦ SUM ¦ MIN ¦ MAX ¦ AVERAGE ¦ COUNT ¦ STDEV ¦ VARP ¦ MEDIAN ¦ SUMSQ ¦ AVEDEV",
    "code": "1 ¦ 2 ¦ 4 ¦ 5 ¦ 7 ¦ 9",
    "full": "$C$2:$C$9 ¦ $F$2:$F$9",
    "column": "<full> ¦ $E$2:$E$9",
    "range": "<column> ¦ $A$1:$A$8 ¦ $C$1:$F$9 ¦ $F:$F ¦ $C$3:$F$3",
    "x": "$A$1 ¦ $A$2 ¦ $A$3 ¦ $A$4 ¦ $F$6 ¦ ($A$7*2) ¦ 2 ¦ 0.75 ¦ (-3)",
    "cell": "$A$1 ¦ $A$7 ¦ $A$8 ¦ $E$4",
}
ARRAYS = """MAX(IF(<column>><x>,<full>)) ¦ SUM(IF($D$2:$D$9=<t>,<full>*<x>,0)) ¦ MIN(ABS(<full>-<x>))
    ¦ SUM(IFERROR(1/<column>,0)) ¦ IFERROR(INDEX(<full>,MATCH(1,($D$2:$D$9=<t>)*(<full>><x>),0)),0)
    ¦ IF(OR(<full>><x>*2),1,2) ¦ COUNT(SQRT(<full>)) ¦ IFERROR(SMALL(IF(<full>><x>,<full>),2),0)
    ¦ MATCH(MIN(ABS($F$2:$F$9-$A$1)),ABS($F$2:$F$9-$A$1),0)"""
# What a formula that is filled down may read besides, as it stands in row 2. @ is its own column.
FILLS = {
    "x": "C2 ¦ F2 ¦ F2 ¦ F3 ¦ ROW()",
    "cell": "E2",
    "grade": "D2",
    "n": "SUM(F$2:F2) ¦ SUM(F2:F$9) ¦ MAX(F$2:F2) ¦ SUM(C2:F2) ¦ AVERAGE(E2:F3) ¦ ROWS(F$2:F2) ¦ N(@1)/2",
}


def forms(text):
    return [form.strip() for form in text.split("¦")]


def formula(chance, start, more, depth=2):
    def expanded(found):
        word = found[1]
        if depth <= 0 and word in "nemc":
            return formula(chance, "<x>><x>" if word == "c" else "<x>", more, 0)
        options = more[word] if word in more and chance.random() < 0.35 else forms(FORMS[word])
        text = formula(chance, chance.choice(options), more, depth - 1 if word in "nemc" else depth)
        return f"({text})" if word == "n" and start != "<n>" and chance.random() < 0.7 else text

    return re.sub(r"<([a-z]+)>", expanded, start)


def inputs(chance):
    def size():
        return chance.randint(-24, 36) / 4

    cells = {f"A{row}": size() for row in range(1, 5)}
    cells |= {"A5": chance.randint(1, 3), "A6": chance.randint(1, 30) / 4, "A8": chance.choice(GRADES)}
    cells |= {f"C{row}": row - 1.75 + chance.randint(0, 3) * (row > 2) / 4 for row in ROWS}
    return cells | {f"F{row}": size() for row in ROWS} | {f"E{row}": size() for row in (2, 3, 5, 7, 8, 9)}


def filled(text, column):
    """Return the cells of a formula that is written for row 2."""
    text = text.replace("@", column)
    moved = r'(?<![\w$"])([A-Z])([1-3])(?![\w(])'
    return {f"{column}{row}": "=" + re.sub(moved, lambda m, d=row - 2: f"{m[1]}{int(m[2]) + d}", text) for row in ROWS}


def worksheet(seed):
    """Return the cells of a worksheet, and other values for its inputs."""
    chance = random.Random(seed)
    cells = inputs(chance) | {"A9": True, "C1": "Key", "D1": "Grade", "E1": 0, "F1": 3, "E4": "none"}
    cells |= {f"D{row}": chance.choice(GRADES) for row in ROWS}
    fills, later = {word: forms(text) for word, text in FILLS.items()}, {"x": [], "range": [], "cell": []}
    for column in "HI":
        start = chance.choice(["<n>", "<n>", "<n>+<x>", "@1+<x>", "<m>", 'IF(F2><x>,<n>,"")', 'IF(<c>,"OK","NG")'])
        cells |= filled(formula(chance, start, fills), column)
        is_number = start.startswith(("<n>", "@"))
        fills["x" if is_number else "cell"].append(f"{column}2")
        later["range"] += [f"${column}$2:${column}$9"] if "OK" not in start else []
        later["cell"].append(f"${column}$5")
    for row in range(1, 9):
        start = chance.choice(["<n>"] * 6 + ["<m>", "<m>", "{}"])
        more = {word: options for word, options in later.items() if options}
        text = formula(chance, chance.choice(forms(ARRAYS)) if start == "{}" else start, more, chance.randint(1, 3))
        cells[f"K{row}"] = f"{{={text}}}" if start == "{}" else f"={text}"
        later["cell"].append(f"$K${row}")
        later["x"] += [f"$K${row}"] if start != "<m>" else []
        later["range"] += [f"$K$1:$K${row}"] if row > 3 else []
    return cells, inputs(chance)


def agree(found, stored):
    if isinstance(stored, str):
        return str(found).casefold() == stored.casefold()
    return not isinstance(found, str) and math.isclose(found, stored or 0, rel_tol=1e-9, abs_tol=1e-11)


def kind(value):
    return "number" if not isinstance(value, str | None) else "error" if (value or "").startswith("#") else "text"


def compared(seeds, folder):
    """Return the faults, and counts of what was compared."""
    sheets = {f"S{seed}x": worksheet(seed) for seed in seeds}
    built = {f"{title}!{at}": value for title, (cells, _) in sheets.items() for at, value in cells.items()}
    changes = {f"{title}!{at}": value for title, (_, cells) in sheets.items() for at, value in cells.items()}
    unsaved = write_workbook(folder / "built.xlsx", built)
    saved, changed = recalculated([unsaved, write_workbook(folder / "changed.xlsx", built | changes)], folder)
    before, after = stored_values(saved), stored_values(changed)
    books, faults, counts = [read_book(path.name, path.read_bytes()) for path in (saved, unsaved)], [], Counter()
    for index, title in enumerate(sheets):
        book = books[index % 2]  # every other one has no stored values to go by
        imported = import_book(
            dataclasses.replace(book, cells={a: c for a, c in book.cells.items() if a.sheet == index})
        )
        own = {at: text for at, text in built.items() if at.startswith(title) and "=" in str(text)}
        steps = cited_steps(calcsheets.loads(imported.text).evaluate())
        faults += [f"{title}: {warning}" for warning in imported.account.warnings()]
        for at, text in own.items():
            step = steps.get(at)
            if step and not agree(step.value, before.get(at, "")):
                faults.append(f"{at} {text} gives {step.value}, not {before.get(at)}")
            elif kind(before.get(at)) == "number":
                counts["as built"] += 1
                if not step or at in map(book.cite, (each for kept in imported.account.kept.values() for each in kept)):
                    faults.append(f"{at} {text} is not computed")
        try:
            values = sheet_values(imported.text, {at: value for at, value in changes.items() if at.startswith(title)})
        except calcsheets.CalcsheetsError as stop:
            counts["stopped"] += 1
            if all(kind(before.get(at)) == kind(after.get(at)) for at in own):
                faults.append(f"{title} stops, though no cell changes its kind: {stop}")
            continue
        for at in own.keys() & values.keys():
            counts["changed"] += 1
            if not agree(values[at], after.get(at, "")):
                faults.append(f"{at} {own[at]} changes to {values[at]}, not {after.get(at)}")
    return faults, counts


def test_random_formulas_agree_with_libreoffice(tmp_path):
    faults, counts = compared(range(24), tmp_path)
    assert not faults
    assert counts["as built"] > 400
    assert counts["changed"] > 300
