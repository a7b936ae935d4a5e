"""Importing and checking a workbook, beside openpyxl's loading of it. Other files may be given to this module."""

import math
import random
import sys
import tempfile
from pathlib import Path

import xlsxwriter

from benchmarks.harness import CALCSHEETS, ROOT, Timing, alternate, byte_compile, measure, report, target

LOAD = "import sys, openpyxl; openpyxl.load_workbook(sys.argv[1])"
BEAMS, ROWS = 60, 1000  # which gives about as many formulas, distinct and filled, as the largest real books


def write_book(path: Path, scale: int) -> None:
    """Write beams that are worked line by line, and a filled table, with the values that Excel would store."""
    chance = random.Random(0)
    with xlsxwriter.Workbook(path) as book:
        sheet, row = book.add_worksheet("Beams"), 0
        for number in range(BEAMS * scale):
            w, span, b, h = chance.randint(8, 30), chance.randint(4, 9), 300, chance.randrange(500, 900, 50)
            w_, span_, b_, h_, moment_, inertia_, stress_ = (f"C{row + each}" for each in range(2, 9))
            moment, inertia = w * span**2 / 8, b * h**3 / 12
            stress = moment * 1e6 * h / 2 / inertia
            deflection = 5 * w * (span * 1000) ** 4 / (384 * 25000 * inertia)
            lines = [
                (f"Beam B{number}", "", "", "", ""),
                ("Load", "w", "", w, "kN/m"),
                ("Span", "L", "", span, "m"),
                ("Width", "b", "", b, "mm"),
                ("Depth", "h", "", h, "mm"),
                ("Moment", "M", f"={w_}*{span_}^2/8", moment, "kNm"),
                ("Inertia", "I", f"={b_}*{h_}^3/12", inertia, "mm4"),
                ("Stress", "σ", f"={moment_}*10^6*{h_}/2/{inertia_}", stress, "MPa"),
                ("Deflection", "δ", f"=5*{w_}*({span_}*1000)^4/(384*25000*{inertia_})", deflection, "mm"),
                ("Bending", "", f'=IF({stress_}<=40,"OK","NG")', "OK" if stress <= 40 else "NG", ""),
            ]
            for description, symbol, formula, value, unit in lines:
                sheet.write_row(row, 0, (description, symbol, value, unit))
                if formula:
                    sheet.write_formula(row, 2, formula, None, value)
                row += 1
        sheet = book.add_worksheet("Spectrum")
        sheet.write_row(0, 0, ("T (s)", "ω (rad/s)", "Sa (m/s2)", "Sv (m/s)", "Sd (mm)"))
        for row in range(2, ROWS * scale + 2):
            omega, acceleration = 2 * math.pi / (period := row / 100), min(7.5, 4 / period)
            sheet.write(f"A{row}", period)
            sheet.write_formula(f"B{row}", f"=2*PI()/A{row}", None, omega)
            sheet.write_formula(f"C{row}", f"=MIN(7.5,4/A{row})", None, acceleration)
            sheet.write_formula(f"D{row}", f"=C{row}/B{row}", None, acceleration / omega)
            sheet.write_formula(f"E{row}", f"=1000*C{row}/B{row}^2", None, 1000 * acceleration / omega**2)


def timings(path: Path, folder: Path) -> tuple[Timing, Timing, Timing]:
    def imported() -> Timing:
        (folder / "sheet.md").unlink(missing_ok=True)
        return measure([[*CALCSHEETS, "import", str(path), "-o", "sheet.md"]], folder, 1)

    loading = [[sys.executable, "-W", "ignore", "-c", LOAD, str(path)]]
    bare, ours = alternate(lambda: measure(loading, folder, 1), imported, rounds=7)
    checked = measure([[*CALCSHEETS, "check", str(path)]], folder, 5)
    return report(f"{path.name}: openpyxl", bare), report("import", ours), report("check", checked)


def beside_loading(bare: Timing, imported: Timing, checked: Timing) -> list[bool]:
    return [
        target("import over openpyxl", imported.seconds / bare.seconds, most=5),
        target("check over openpyxl", checked.seconds / bare.seconds, most=5),
        target("MiB", max(imported.mebibytes, checked.mebibytes), most=500),
    ]


def run(folder: Path) -> list[bool]:
    write_book(usual := folder / "usual.xlsx", 1)
    write_book(large := folder / "ten-times.xlsx", 10)
    _, imported, checked = found = timings(usual, folder)
    met = beside_loading(*found)
    _, large_import, large_check = timings(large, folder)
    return [
        *met,
        target("import, over that of the usual size", large_import.seconds / imported.seconds, most=12),
        target("check, over that of the usual size", large_check.seconds / checked.seconds, most=12),
        target("MiB", max(large_import.mebibytes, large_check.mebibytes), most=500),
    ]


if __name__ == "__main__":
    byte_compile(ROOT)
    with tempfile.TemporaryDirectory() as scratch:
        results = [all(beside_loading(*timings(Path(name).absolute(), Path(scratch)))) for name in sys.argv[1:]]
    sys.exit(not all(results))
