"""The workbook keeps the engine's meaning: each case is typed into, recalculated by LibreOffice and compared."""

import html
import re
import zipfile
from dataclasses import replace
from functools import cache
from itertools import accumulate

import openpyxl
import pypdfium2
import pytest
from hypothesis import given, settings

import calcsheets
from calcsheets import catalog
from calcsheets.render.words import words_for
from calcsheets.render.writers.excel.catalogue import OF_ANY_GRADE
from calcsheets.render.writers.excel.names import Names
from calcsheets.render.writers.excel.rows import make_book
from tests.formulas.random_sheets import sheets
from tests.render.libreoffice import converted
from tests.render.workbooks import Case, recalculated
from tests.support import ROOT as REPOSITORY
from tests.support import pdf_pages, run, sheet_text, write


@cache
def loaded(statements, front=""):
    return calcsheets.loads(sheet_text(statements, front))


def case(statements, built_with=None, **typed):
    return Case(loaded(statements), typed, built_with or {})


def starter(name):
    return calcsheets.load(next(REPOSITORY.glob(f"calcsheets/library/*/starters/{name}.md")))


BRANCHES = """input kind: "4E" or "4ES" or "8ES" = "4E" ; t = 10 mm ; input slab: flag = false
if kind == "4E":
    k = 1 m
    check t >= 8 mm
elif kind == "4ES":
    input t_s in mm
    k = 30*t_s
    if t > 12 mm and slab:
        extra = 2*k
        check extra < 1 m
else:
    k = 3 ft
    warn t < 20 mm  # thin
if slab:
    T = [1, 2] m
else:
    T = [30, 40] cm
y = k + t + 0*sum(T) ; second = last(T)
z = extra if kind == "4ES" and t > 12 mm and slab else 0
check y <= 1.005 m"""
COLUMNS = """x = 2.5 m ; cut = 15 kN ; key = "b"
X = [1, 2, 3, 4] m ; P = [10, 25, 20, 45] kN ; mark = ["a", "b", "B", "c"]
M = P*X + 100 N*m ; big = M where P > cut ; down = 5 m - X
a = sum(M) ; b = mean(big) ; c = count(big) ; d = min(big) ; e = max(P where X < 4 m) ; f = first(big)
g = last(X where P > cut and X < x) ; h = slope(P, X) ; i = intercept(big, X) ; j = interpolate(x, X, P)
k = interpolate(x, down, M) ; l = interpolate(x, X, big) ; n = lookup(key, mark, P) ; o = lookup(2000 mm, X, mark)
p = sum(P where P > 1000 kN) ; q = big[4]/P[1] ; r = sum(row(P)*P) ; u = lookup(45 kN, P, big) ; v = last(mark)
check big <= 100 kN*m ; check P > 0 kN ; warn P > 40 kN  # high"""
FUNCTIONS = """x = 0.1 ; a = 30 deg ; L = 1.2 m ; f_c = 30 MPa ; p = 5 % ; n = 3
c = ceil(3*x/0.3) ; fl = floor(0.3/x) ; cn = ceil(-2.5*x) ; fn = floor(-2.5*x) ; r = round(-25*x) ; st = ceil(L, 5 in)
s_1 = sin(a) + cos(3*a) ; t = tan(a) ; b = asin(x) + acos(10*x if x <= 0.1 else x) + atan(p) ; z = cos(90 deg)
E_c = 4700*sqrt(f_c) -> MPa with f_c in MPa ; w = (0.17*sqrt(30)) MPa ; u = ln(x) + log10(n) + exp(p)
k = -x^2 + (-x)^n + 2^-n + p^2 + 2^3^2 + x^p ; v = (L^3)^(1/3) - -L ; q = L/(2*L)/(3/n) - (1 - (x - p))
A = pi*L^2/4 -> in^2 ; th = (L/(20 m)) -> rad ; big = ceil(1e10*n) ; ok = not (x > 1 or n == 2)"""
TOLERANT = """a = 0.1 ; b = 0.2 ; c = 0.3 ; L = 3 ft
check a + b <= c ; check a + b < c ; check a + b == c ; check a + b != c ; check c - a - b >= 0 ; check c > a + b
check L >= 36 in ; check 1 ft <= L <= 2 ft ; check -a <= -b ; check a < 0 or b/a > 1 ; check a > 1 and b/(a - a) > 1
check (a <= b if c > 0 else a == b) ; check a <= b and a == b ; check -a <= b ; check a*1.000001 <= a"""
SOLVE = """F = 100 kN ; b = 100 mm ; c = 6
solve t from F = 250 MPa*b*t^2/(10 mm) -> mm ; solve x from x^2 - 5*x + c = 0 ; solve y from sqrt(y) = c + 7
solve z from z^2 + 9*z + c = 0 ; solve w from 2*w = c"""
POWERS = "x = 2 ; n = 3 ; y = x^n ; z = x^0 + (x - n)^(1 - 1)"
ROOT = "c = 2 ; other = 1 ; solve x from x*exp(x) = c between 0 and 5 ; check x*other < 10"
POLE = "c = 2 ; a = 2*c ; other = 1 ; solve x from 1/(x - 1.01) = a between 0 and 5 ; check x*other < 10"
CATALOGUE = """t = 12 mm ; d = 20 mm ; t_w = 9 mm ; name = "w18x50" ; thick = false ; hole = "standard"
plate = steel("S355", t = t) ; b = bolt("A325-N", d = d, hole = hole)
beam = section(name) ; made = section(d = 20*d, b_f = 0.2 m, t_w = t_w, t_f = t) ; flange = made.t_f*made.b_f
own = section("W18x50", t_w = t_w) ; other = section("IPE 300", t_w = 8 mm)
F_y = plate.F_y ; d_h = b.d_h ; R = b.F_nv*b.A_b ; web = own.t_w*beam.d ; A = own.A
if thick:
    Z = beam.Z_x
else:
    Z = 2*beam.S_x
again = Z/beam.S_x
check R < F_y*web"""
PICKED = """heavy = false
if heavy:
    s = steel("A992", F_y = 400 MPa)
else:
    s = steel("A992")
check s.F_y > 1 MPa"""
ENTRIES = """beam = section("IPE 270") ; grade = steel("S355") ; input plate_steel: steel = grade
fastener = bolt("8.8") ; d = 20 mm ; t = 12 mm ; input stiffened: flag = false ; b = bolt(fastener, d = d)
plate = steel(plate_steel, t = t, form = "plate") ; metal = steel(grade, t = beam.t_f, form = "shape")
either = plate if t > 15 mm else metal ; R_y = metal.R_y    # Expected yield ratio
if stiffened:
    input t_s in mm
    input rib: section
    stiffener = steel(plate_steel, t = t_s, form = "plate")
    check t_s*rib.d*stiffener.F_y > b.T_b
provide "Parts": "{{ beam }} {{ plate_steel }}, M{{ d }} {{ fastener }}"
check b.F_nv*b.A_b + b.T_b < beam.A*either.F_y"""
HANGER = """P = 200 kN ; b = 100 mm ; d = 22 mm ; input F_y in MPa = 250 MPa
input hole: "standard" or "oversize" = "standard"
t_req = P/(0.9*F_y*b) ; input t in mm = ceil(t_req, 2 mm) ; R = 0.9*F_y*b*t
if P > 300 kN:
    input t_s in mm = ceil(t/3, 1 mm)
    added "a {{ t_s }} stiffener"
    provide "Stiffener": "PL {{ t_s }}"
    check "Stiffener": P/10 <= F_y*b*t_s    # Stiffener in tension
else:
    input t_s in mm = 0 mm
    provide "Stiffener": "None"
if b > 150 mm:
    added "a washer"
check "Plate": P <= R    # Yielding
mend "Use {{ t_req }}."
check "Bolts": P <= 500 kN    # Bolt shear
limit b >= 3*d    # Room for the bolts
limit d <= 36 mm    # Largest bolt
warn b > 400 mm    # The plate is wide.
basis "LRFD" ; provide "Plate": "PL {{ t }} × {{ b }}, M{{ d }} in {{ hole }} holes" ; highlight "Forces": P, R"""
INCHES = """t = 7/16 in ; b = 6.3 in ; d = 1.125 in ; L = 30 ft ; e = -t/3
provide "Plate": "PL {{ t }} × {{ b }}, M{{ d }}, {{ L }} long, {{ e }}\""""
STOREYS = "P = [10, 45, 20] kN ; R = 40 kN ; check P <= R  # Storeys ; M = 5 kN*m ; check M <= 9 kN*m  # Moment"
LONG = " ; ".join(f"a_rather_long_name_for_input_{n} = {n} mm" for n in range(400))
LONG += " ; total = " + " - ".join(f"a_rather_long_name_for_input_{n}" for n in range(400))
LONG += " ; most = max(" + ", ".join(f"a_rather_long_name_for_input_{n}" for n in range(400)) + ")"
LONG += " ; deep = " + "ceil(1.1*" * 12 + "total/most" + ")" * 12
LONG += " ; steps = " + " else ".join(f"{n} if most < {20 * n} mm" for n in range(28)) + " else 0"
CONFUSED = (
    "V_Ed = 1 kN ; v_Ed = 2 kN ; R = 3 ; C = 4 ; c = 5 ; A1 = 6 ; R1C1 = 7 ; f_c' = 8 ; XFD1 = 9 ; φ = 10 ; RC = 11 ; "
    "TRUE_ = 12 ; tolerance = 13 ; problems = 14 ; SUM = 15 ; work_1 = 16 ; case = 17 ; R2x = 18 ; E = 19 ; e1 = 20 ; "
    "y = V_Ed/v_Ed + R*C^c + A1/R1C1 + f_c'*XFD1 + φ/RC + TRUE_*tolerance + problems/SUM + work_1*case + R2x/E + e1 ; "
    "check y > 1"
)
HOSTILE = ["=1+1", "+SUM(A1)", "@x", "<r><t>x</t></r>", "{=A1}", "http://example.org", "_x0041_", "FILTER(a)", "a&b"]
TEXTS = " ; ".join(
    f'a_{n} = "{text}"  # {text} ; b_{n} = a_{n} == "{text}" ; check b_{n}  # {text} ; require b_{n}  # {text}'
    f' ; provide "{text}": "{text}{{{{ a_{n} }}}}" ; basis "{text}" ; limit "{text}": b_{n} ; mend "{text}"'
    for n, text in enumerate(HOSTILE)
)
GUARDED = (
    "L = 2 m ; d = 1 m ; require L > d  # too short ; r = 1 m/(L - d - 500 mm) ; s = sqrt(L/d - 1.2) ; check L > 0 m"
)
BLOCK = """b = 300 mm ; d = 500 mm ; A_s = 2400 mm^2 ; A_s2 = 600 mm^2 ; f_y = 420 MPa ; Y = [60, 200] mm
solve c between 10 mm and d:
    a = 0.85*c
    f_e = 600 MPa*(c - Y)/c
    if f_e[1] < f_y:
        f_s2 = f_e[1]
    else:
        f_s2 = f_y
    until 0.85*28 MPa*a*b + A_s2*f_s2 + 10 mm^2*sum(f_e) = A_s*f_y    # Equilibrium
check c < 0.4*d"""
BY_ROW = """e = 1e-4 ; least = 2e4 ; Re = [1e4, 1e5, 1e6] ; fast = Re where Re > least
solve f between 0.005 and 0.1:
    t = e/3.7 + 2.51/(fast*sqrt(f))
    until 1/sqrt(f) = -2*log10(t)
check max(f) < 0.03"""
LINEAR = """w = 10 kN/m ; L_1 = 4 m ; L_2 = 7 m ; k = 2 ; p = 3 ; i = 1 to 3
solve M_1 near 0 kN*m, M_2 near 0 kN*m:
    left = 2*M_1*(L_1 + L_2) + w*L_1^3/4
    until left + M_2*L_2 = -w*L_2^3/4
    until M_1*L_2 + 2*M_2*(L_2 + 3 m) = -w*(L_2^3 + 27 m^3)/4
solve x between -9 and 9, y between -9 and 9:
    until 0.1*k*y + 0.7*x = p
    until 0.3*y + 0.7*x = 3
solve u near 0*i:
    until 3*u + sum(u)/k + u[4 - i] = p*i
check M_1 < M_2"""
RANGED = """r = 0.4 ; theta = 17 deg ; z = 12 ft ; k = 2 ; L = 6 m ; n = 4 ; q = 0.5
Z = [15, 20, 25] ft ; K = [0.85, 0.90, 0.94] ; K_z = interpolate(z, Z, K, clamp = true) ; picked = K[k]
```
```grid
C_p,  10 deg, 15 deg, 20 deg
0.25, -0.7,   -0.5,   -0.3
0.5,  -0.9,   -0.7,   -0.4
1,    -1.3,   -1.0,   -0.7
```
```calc
C = interpolate(r, theta, C_p) ; edge = interpolate(3*r, 2*theta, C_p, clamp = true) ; hit = lookup(k/4, 15 deg, C_p)
i = 1 to 2 ; rise = K[i + 1] - K[i] ; x = spaced(1 m, L, n) ; run = cumsum(x*K[1])
S = sum((-1)^j*q^j/(j*l) for j from 1 to 4 for l from 1 to 5 step 2)
top = max(s*(L - s) for s from 0 m to 6 m step 2 m)
check sum(q^j*K for j from 0 to 2) < 1.6"""
FIXED = """a = 2 ; b = 3 m ; c = 1 ; d = 2 ; e = 4 ; g = 5 ; free = 1 ; H = [1, 2] m ; G = [3, 4]
solve x near 1, y near 1:
    until x^2 + y = a
    until x*y = 0.5
area = free*integral(s^2 for s from 0 m to b) ; peak = max(s*(H - s) for s from 0 m to H)
part = free*integral(s*G for s from 0 to 1)
check integral(c*s for s from 0 to 1) <= free
if argmax(s*(d - s) for s from 0 to 9) > free:
    solve z from z^3 = e near 1
solve dip between 0 and 5:
    until sqrt(dip - 0.01) = 0.02*g"""

HANDING_ON = """kind = "a" ; beam = "w18x50" ; P = [1, 2] kN
if kind != "z":
    use "used.md"(kind = kind, beam = beam, P = P)"""
HANDED = 'input kind: "a" or "b" ; input beam: section ; input P: column in kN ; y = beam.d*sum(P) ; check y > 0'

AGREEING = {
    "first arm": case(BRANCHES, t=7),
    "second arm": case(BRANCHES, kind="4ES", t_s=20),
    "nested arm": case(BRANCHES, kind="4ES", t_s=20, t=14, slab=True),
    "last arm": case(BRANCHES, kind="8ES"),
    "built with set": case(BRANCHES, {"kind": "4ES", "t_s": "1 in", "t": "2 cm"}, slab=True),
    "other rows selected": case(COLUMNS, cut=5, x=3.75, key="B"),
    "on a row": case(COLUMNS, x=4),
    "functions": case(FUNCTIONS, x=0.37, a=-100, L=0.635, f_c=41, p=12, n=4),
    "tolerance": case(TOLERANT, a=0.7, b=0.1, c=0.8),
    "nought to the nought": case(POWERS, x=0, n=0),
    "other roots": case(SOLVE, F=70, c=-6),
    "beside a root": case(ROOT, other=20),
    "thicker plate, larger bolt": case(CATALOGUE, t=41, d=24, thick=True, hole="oversize"),
    "edge of a band": case(CATALOGUE, t=16, d=22.225),
    "another root": case(ROOT, c=3),
    "a root on the scan": case("c = 2 ; solve x from x^3 + x = c between 0 and 64", c=10),
    "a root at zero": case("c = 0.2 ; solve x from sin(x) = c between -1 and 2", c=0),
    "beside a fixed root": case(POLE, other=20),
    "a name in a text": case(CATALOGUE, name="W21x44"),
    "other arm's steel": case(PICKED, heavy=True),
    "other entries": case(ENTRIES, beam="HEB300", grade="A992", fastener="A490-X", d=27),
    "own plate steel": case(ENTRIES, plate_steel="SS400", t=41),
    "blank until now": case(ENTRIES, stiffened=True, t_s=50, rib="W18x50"),
    "heavier": case(HANGER, P=400, b=160),
    "own thickness": case(HANGER, P=600, b=60, t=20.5, t_s=7, F_y=250),
    "an eight": case(HANGER, P=400, t_s=8),
    "barely failing": case(HANGER, P=225.2, t=10),
    "wide": case(HANGER, b=500, d=200, hole="oversize"),
    "Indonesian": Case(loaded(HANGER), {"P": 400, "t": 12.5, "hole": "oversize"}, language="id"),
    "inches": Case(loaded(INCHES, "units: us"), {"t": 1.25, "b": 8, "d": 0.875, "L": 20 + 0.5 / 12}),
    "no fractions": Case(loaded(INCHES, "units: us"), {"t": 0.3, "L": 0.51}),
    "negative demand": case(STOREYS, M=-50, R=90),
    "unused input": case(BRANCHES, t_s=20),
    "long": case(LONG, a_rather_long_name_for_input_7=555),
    "a block": case(BLOCK, A_s=4000, b=250),
    "row by row": case(BY_ROW, e=0.002, least=5000),
    "linear": case(LINEAR, w=14, L_2=2.5, k=-1, p=2),
    "ranges and grids": case(RANGED, r=0.3, theta=11, z=22, k=1, L=4.5, q=0.8),
    "beyond the ends": case(RANGED, r=1, z=40),
    "more rows": case(RANGED, {"n": 6}, L=9),
    "beside fixed values": case(FIXED, free=0.25),
    "confusable names": case(CONFUSED, v_Ed=7, C=2.5),
}
BUILT = {
    name: case(text)
    for name, text in {
        "signs": "M = -80 kN*m ; M_n = -100 kN*m ; check M >= M_n # Hogging ; limit M > 0 # A ; limit M_n > 0 # B",
        **{"branches": BRANCHES, "columns": COLUMNS, "functions": FUNCTIONS, "tolerant": TOLERANT, "solve": SOLVE},
        **{"root": ROOT, "catalogue": CATALOGUE, "picked": PICKED, "texts": TEXTS},
        **{"pole": POLE, "entries": ENTRIES, "hanger": HANGER, "storeys": STOREYS},
        **{"block": BLOCK, "by row": BY_ROW, "linear": LINEAR, "ranged": RANGED, "fixed": FIXED},
    }.items()
}
REFUSED = {
    "requirement": (case(GUARDED, L=0.5), "outside the method: too short"),
    "division by zero": (case(GUARDED, L=1.5), "r cannot be worked out"),
    "division by noise": (case(GUARDED, L=0.8, d=0.3), "r cannot be worked out"),
    "negative root": (case(GUARDED, L=1.1), "s cannot be worked out"),
    "cube root": (case("x = 8 ; y = x^(1/3) ; check x < 9", x=-8), "y cannot"),
    "right angle": (case("x = 8 deg ; y = tan(x) ; check y > 0", x=90), "y cannot"),
    "blank input": (case(GUARDED, d=None), "d must be a number"),
    "unit typed": (case(GUARDED, d="1 m"), "d must be a number"),
    "input of another arm": (case(BRANCHES, kind="4ES"), "t_s must be a number"),
    "no such choice": (case(BRANCHES, kind="4es"), "kind must be one of: 4E, 4ES, 8ES"),
    "not a flag": (case(BRANCHES, slab="yes"), "slab must be TRUE or FALSE"),
    "not on this arm": (case("x = 1 ; if x > 0: ;     y = 2 ; z = max(y, 1) ; check z < 5", x=-1), "z cannot"),
    "outside the table": (case(COLUMNS, x=4.5), "j cannot"),
    "unordered table": (case(COLUMNS, **{"X[3]": 1.5}), "j cannot"),
    "no such row": (case(COLUMNS, key="z"), "n cannot"),
    "rows disagree": (case(COLUMNS, **{"mark[1]": "b"}), "n cannot"),
    "no row selected": (case("c = 1 ; P = [1, 2] ; m = max(P where P > c) ; check m < 5", c=3), "m cannot"),
    "no row checked": (case("c = 1 ; P = [1, 2] ; check (P where P > c) < 5", c=3), "this check cannot"),
    "blank in a table": (case(COLUMNS, **{"P[2]": None}), "every row of P"),
    "no real root": (case(SOLVE, c=7), "x cannot"),
    "false root": (case(SOLVE, c=-8), "y cannot"),
    "no root between the bounds": (case(ROOT, c=-3), "x cannot"),
    "stale root": (case(POLE, c=3), "x is stale"),
    "equations that say the same": (case(LINEAR, k=3), "x cannot"),
    "solution out of bounds": (case(LINEAR, p=9), "x cannot"),
    "outside the grid": (case(RANGED, theta=21), "C cannot"),
    "no such row number": (case(RANGED, k=1.5), "picked cannot"),
    "another number of rows": (case(RANGED, n=5), "cannot change the number of rows"),
    "stale system": (case(FIXED, a=3), "x is stale"),
    "stale part": (case(FIXED, b=4), "integral(s^2 for s from 0 m to b) is stale"),
    "stale column": (case(FIXED, **{"H[2]": 3}), "peak is stale"),
    "stale part of a column": (case(FIXED, **{"G[2]": 3}), "… is stale"),
    "stale in a check": (case(FIXED, c=1.5), "integral(c*s for s from 0 to 1) is stale"),
    "stale in a condition": (case(FIXED, d=1), "from 0 to 9) is stale"),
    "stale on another arm": (case(FIXED, free=0.25, e=5), "z is stale"),
    "unlisted bolt": (case(CATALOGUE, d=21), "the catalogue has no d_h"),
    "too thick": (case(CATALOGUE, t=400), "the catalogue has no F_y"),
    "unlisted name": (case(ENTRIES, beam="IPE*"), "beam must be a name from its drop-down list"),
    "no such hole": (case(CATALOGUE, hole="round"), "the catalogue has no b"),
    "typed over a section": (case(CATALOGUE, other="W21x44"), "other is stale"),
    "override": (case(CATALOGUE, t_w=10), ": A is stale"),
    "typed into the working": (case(GUARDED, **{"Calculation!D6": 3}), "L must be changed on the first worksheet"),
}


OF_EXCEL_2016 = """IF IFERROR AND OR NOT NA N EXACT INDEX MATCH SMALL ROW COUNT SUM SUMPRODUCT MIN MAX ABS INT MOD GCD
SIGN SQRT PI CEILING FLOOR ROUND ROUNDUP LOG10 TAN SIN COS FIND FIXED MID CHAR SUBSTITUTE ISNUMBER ISTEXT ISBLANK
ISERROR _xlfn.ISFORMULA"""
NOT_USED_AT_FIRST = {"t_s", "rib"}  # these turn yellow with their branch


def random_sheet():
    lines = []

    @given(sheets())
    @settings(max_examples=60)
    def collect(drawn):
        tag = f"_{len(lines)}"
        if drawn[0].count("1.00004") < 2:  # cancelling twice leaves fewer than nine figures, in the engine too
            lines.append(re.sub(r"\b(x_\d+|y)\b", lambda name: name[0] + tag, drawn[0]))

    collect()
    return case("\n".join(lines))


@pytest.fixture(scope="module")
def cases(tmp_path_factory):
    every = AGREEING | {f"built {name}": built for name, built in (BUILT | {"random": random_sheet()}).items()}
    every |= {name: refused for name, (refused, _) in REFUSED.items()}
    folder = tmp_path_factory.mktemp("workbooks")
    handing = calcsheets.load(write(folder, main=HANDING_ON, used=HANDED))
    every |= {"handed on": Case(handing), "handed a bad choice": Case(handing, {"kind": "c"})}
    every["data"] = case(COLUMNS, **{"P[2]": 16, "X[1]": 0.5})
    package = calcsheets.load(write(folder, package='a = part "a.md" ; b = part "b.md"', a=HANGER, b=STOREYS))
    every |= {"package": Case(package, {"a.P": 400, "b.R": 50}), "built package": Case(package)}
    joint = {"beam": "W610x101", "column": "W360x262", "bolt": "A325-N", "d_bolt": 24, "top_storey": True, "t_cp": 25}
    every["joint"] = Case(starter("bfp"), {f"joint.{name}": value for name, value in joint.items()})
    every["composite"] = Case(starter("composite_joint"), {"joint.column": "UC254x254x107", "joint.g": 100})
    return recalculated(every, folder)


@pytest.mark.parametrize("name", [*AGREEING, "package", "joint", "composite"])
def test_a_changed_yellow_cell_gives_what_set_gives(cases, name):
    assert all(map(cases[name].is_yellow, cases[name].typed.keys() - NOT_USED_AT_FIRST))
    cases[name].assert_agrees()


@pytest.mark.parametrize("name", [*BUILT, "random", "package"])
def test_formulas_and_stored_values_are_the_engines(cases, name):
    cases[f"built {name}"].assert_agrees()
    cases[f"built {name}"].assert_stored_values_are_right()


@pytest.mark.parametrize("name", REFUSED)
def test_no_check_passes_when_a_value_cannot_be_trusted(cases, name):
    cases[name].assert_no_verdict(REFUSED[name][1])


def test_cells_of_data_are_live(cases):
    cases["data"].assert_agrees(run(COLUMNS.replace("10, 25", "10, 16").replace("[1, 2,", "[0.5, 2,")))


def test_values_handed_on_to_a_used_sheet(cases):
    cases["handed on"].assert_agrees()
    cases["handed on"].assert_stored_values_are_right()
    cases["handed a bad choice"].assert_no_verdict("kind must be one of: a, b")


def test_a_stale_value_shows_no_number(cases):
    assert cases["stale root"].values()["x"] == ["#N/A"]


def test_an_input_that_a_fixed_value_rests_on_is_not_yellow(cases):
    pole, listed = cases["built pole"], cases["built catalogue"]
    assert [pole.is_yellow(name) for name in ("c", "other")] == [False, True]
    assert [listed.is_yellow(name) for name in ("t_w", "other", "t", "name")] == [False, False, True, True]
    assert "c | 2 | fixed value" in pole.page
    assert not cases["built branches"].is_yellow("t_s") and "ts | mm | not used" in cases["built branches"].page


def test_only_what_cells_cannot_follow_is_fixed(cases):
    def fixed(name):
        return [row.symbol or row.written[:6] for row in cases[name].book.rows if row.status.value == "fixed value"]

    assert fixed("built fixed") == ["x", "y", "integr", "peak", "integr", "integr", "argmax", "dip"]
    assert not [name for name in ("block", "by row", "linear", "ranged") if fixed(f"built {name}")]
    assert not any(map(cases["built fixed"].is_yellow, ("a", "b", "c", "d", "e", "g", "H[1]", "peak[1]")))
    assert "H | column of 2 rows: see the worksheet Tables · fixed value" in cases["built fixed"].page
    assert [cases["built ranged"].is_yellow(name) for name in ("n", "i[1]", "K[1]")] == [False, False, True]


def test_an_until_shows_both_sides(cases):
    """By hand: 4000 mm² at 420 MPa is 1680 kN."""
    values = cases["a block"].values()
    assert values["left_side"] == values["right_side"] == [pytest.approx(1680e3, rel=1e-12)]


def test_a_long_column_of_roots_is_fixed():
    record = run("p = 2 ; k = 1 to 300 ; solve x from x^3 + x = p*k between 0 and 9")._record
    book = make_book(record, record.program, words_for("en"))
    assert book.inputs["p"].is_fixed and all(cell.is_fixed for cell in book.columns[-1].cells)


def test_the_first_worksheet_follows_the_inputs(cases):
    """The figures are by hand: 400 kN needs 400/(0.9 × 0.25 × 160) = 11.1 mm, and 12 mm gives 432 kN."""
    built, heavier, own = (
        cases[name].page.replace("\xa0", " ") for name in ("built hanger", "heavier", "own thickness")
    )
    assert "ADEQUATE. Governs: Yielding, 0.89" in built and "Stiffener | None" in built and "WARNING" not in built
    assert "ADEQUATE with a 4 mm stiffener† and a washer. Governs: Yielding, 0.93" in heavier
    assert "Plate | PL 12† × 160 mm, M22 in standard† holes" in heavier and "None" not in heavier
    assert "Plate | Yielding | 400 | 432 | kN | 0.925926 | OK" in heavier and "R | 432 | kN" in heavier
    assert "NOT ADEQUATE even with a 7 mm stiffener. Governs: Yielding, 2.17. Limit not met: Room for" in own
    assert "FAILS · Yielding. Use 44.44 mm.\nFAILS · Bolt shear. Needs 20 % more capacity" in own
    assert "Room for the bolts | NOT MET | Largest bolt | met" in own
    assert [line for line in cases["own thickness"].lines if line[0] in ("ts", "Fy")] == [
        ["Fy", 250, "MPa"],
        ["ts", 7, "mm"],
    ]
    assert "WARNING · The plate is wide." in cases["wide"].page
    assert "PL 1 1/4 × 8 in, Ø7/8 in, 20'-0 1/2\" long" in cases["inches"].page.replace("\xa0", " ")


def test_of_two_negative_values_the_larger_in_size_is_the_capacity(cases):
    assert "Hogging | -80 | -100 | kN·m | 0.8 | OK" in cases["built signs"].page
    assert "NOT ADEQUATE. Limits not met: A; B. The strengths suffice. Highest: Hogging" in cases["built signs"].page


def test_a_check_on_columns_shows_its_worst_row(cases):
    assert "Storeys | 45 | 40 | kN | 1.125 | FAILS" in cases["built storeys"].page


def test_an_assumed_catalogue_value_is_noted_while_it_is_one(cases):
    note = "Assumed · Expected yield ratio (R_y): by analogy"
    assert note in cases["built entries"].page and note not in cases["other entries"].page


def test_a_sheet_without_checks_shows_the_values_that_it_ends_with(cases):
    assert (
        cases["nought to the nought"].page.count("Nothing is checked\nResults\ny | 1\nz | 2\nInputs\nx | 0\nn | 0") == 1
    )


def test_a_package_has_a_row_for_each_part(cases):
    assert "NOT ADEQUATE. Adequate parts: 1 of 2" in cases["built package"].page
    page = cases["package"].page
    assert "\nADEQUATE. Adequate parts: 2 of 2" in page and "b | ADEQUATE | Storeys,\xa00.90" in page
    assert "a | ADEQUATE with a 6\xa0mm stiffener† | Yielding,\xa00.99" in page


def test_only_the_first_worksheet_prints(tmp_path):
    record = starter("end_plate").evaluate()
    limits = sum(check.kind == "limit" for check in record._record.checks)
    paths = [
        loaded(HANGER).evaluate().save(tmp_path / "hanger.xlsx"),
        record.save(tmp_path / "joint.xlsx", language="id", paper="letter"),
    ]
    hanger, joint = converted(paths, "pdf", tmp_path)
    (only,), (results, inputs) = pdf_pages(hanger), pdf_pages(joint)
    assert "ADEQUATE" in only and "Inputs" in only and "MEMADAI" in results and "Masukan" in inputs
    assert "###" not in only + results + inputs and inputs.count("terpenuhi") == limits
    with pypdfium2.PdfDocument(joint) as document:
        assert document[0].get_size() == pytest.approx((612, 792), abs=1)


def test_the_values_that_one_bolt_lends_to_all_are_the_same_for_all():
    for size in (0.02, 0.0254):
        bolts = [
            catalog.find("bolt", name, {"d": size, "hole": "long slot"}) for name in catalog.matching("bolt", "all")
        ]
        assert all(len({catalog.look_up(bolt, name) for bolt in bolts}) == 1 for name in OF_ANY_GRADE)


def test_users_text_stays_text(cases, tmp_path):
    record = calcsheets.loads(f"---\ntitle: =2+2\n---\n# =3+3\n\n=4+4\n\n{sheet_text(TEXTS)}").evaluate()
    cells = [
        cell for sheet in openpyxl.load_workbook(record.save(tmp_path / "a.xlsx")) for row in sheet for cell in row
    ]
    texts = {cell.value for cell in cells if cell.data_type == "s"}
    assert texts >= {"=2+2", "=3+3", "=4+4", *HOSTILE} - {"_x0041_"}
    formulas = " ".join(cell.value for cell in cells if cell.data_type == "f")
    assert not [text for text in HOSTILE if text in formulas]
    assert not [cell for cell in cells if cell.hyperlink and cell.hyperlink.target]


def test_a_step_is_a_row_with_a_formula_over_names(tmp_path):
    statements = "F_y = 240 MPa ; t = 8 mm ; l = 65 mm ; R_n = (l + 0.1 m)*F_y*t -> kN  # Strength @ AISC 360-16 J10"
    workbook = openpyxl.load_workbook(run(statements).save(tmp_path / "a.xlsx"))
    *_, given_row, step = workbook["Calculation"].iter_rows()
    shown = ["Rn", "Strength", "(l + 0.1 m)*F_y*t", "=(l+100)*F_y*t/1000", "kN", None, "AISC 360-16 J10", "R_n"]
    assert [cell.value for cell in step[:8]] == shown
    assert [cell.value for cell in given_row[4:6]] == ["mm", "input"]
    assert [(title, workbook[title][cell].value) for title, cell in workbook.defined_names["l"].destinations] == [
        ("Summary", 65)
    ]
    assert workbook.defined_names["R_n"].value == f"Calculation!$D${step[0].row}"


def test_a_difference_that_divides_is_made_exactly_zero(tmp_path):
    """LibreOffice does this by itself, but Excel only when the subtraction is a formula's last operation."""
    record = run("a = 0.4 m ; b = 0.1 m ; gap = a - b - 0.2 m -> mm ; y = a/gap")
    assert (
        openpyxl.load_workbook(record.save(tmp_path / "a.xlsx"))["Calculation"]["D8"].value
        == "=IF(a=b+0.2,0,a-(b+0.2))*1000"
    )


def test_choices_are_drop_down_lists(tmp_path):
    record = run(BRANCHES + " ; choose t_p from 10 mm, 1.2 cm", t_p="10 mm")
    workbook = openpyxl.load_workbook(record.save(tmp_path / "a.xlsx"))
    lists = [rule.formula1 for rule in workbook.active.data_validations.dataValidation if rule.type == "list"]
    offered = [[cell.value for (cell,) in workbook["Working"][cells.partition("!")[2]]] for cells in lists]
    assert offered == [["4E", "4ES", "8ES"], [True, False], [10, 12]]


def test_formulas_keep_within_excels_limits(cases):
    files = (
        text
        for name in ("long", "joint", "composite", "linear", "built fixed")
        for text in cases[name].original.files.values()
    )
    for formula in map(html.unescape, re.findall("<f>(.*?)</f>", "".join(files))):
        depths = accumulate(1 if bracket == "(" else -1 for bracket in re.findall("[()]", formula))
        assert len(formula) <= 8192 and max(depths, default=0) <= 64
        assert not re.search(r"\(([^(),]*,){255}", formula)
        assert all(len(text) <= 255 for text in formula.split('"')[1::2])
        assert set(re.findall(r"([\w.]+)\(", re.sub('".*?"', "", formula))) <= set(OF_EXCEL_2016.split())


def test_names_differ_in_more_than_case_and_are_no_addresses():
    names = Names()
    wanted = ["V_Ed", "v_Ed", "V_Ed_2", "R", "c", "A1", "R1C1", "rc", "f_c'", "joint.M_f", "φ_b", "True", "R_n"]
    expected = "V_Ed v_Ed_2 V_Ed_2_2 _R _c _A1 _R1C1 _rc f_c_prime joint_M_f phi_b True_2 R_n"
    assert [names.new(name) for name in wanted] == expected.split()


def test_the_same_input_gives_the_same_bytes(tmp_path):
    first, second = (run(COLUMNS).save(tmp_path / name) for name in ("a.xlsx", "b.xlsx"))
    assert first.read_bytes() == second.read_bytes()
    assert b">2000-01-01T00:00:00Z<" in zipfile.ZipFile(first).read("docProps/core.xml")


def test_a_workbook_that_would_differ_from_the_record_is_refused():
    record = run("x = 1 ; y = 2*x", x=5)._record
    with pytest.raises(calcsheets.CalcsheetsError, match="cannot follow how `x`"):
        make_book(replace(record, given={}), record.program, words_for("en"))


@pytest.mark.parametrize(
    ("front", "option", "code"),
    [("", None, 9), ("units: us", None, 1), ("paper: letter", None, 1), ("units: us", "a4", 9)],
)
def test_a_workbook_prints_on_the_paper_that_the_pdf_would(tmp_path, front, option, code):
    path = run("x = 1 m", front).save(tmp_path / "a.xlsx", paper=option)
    assert {int(sheet.page_setup.paperSize) for sheet in openpyxl.load_workbook(path)} == {code}


def test_no_formula_asks_excel_for_nought_to_the_nought(tmp_path):
    """The engine and LibreOffice give 1, but Excel gives #NUM!."""
    sheet = openpyxl.load_workbook(run(POWERS).save(tmp_path / "a.xlsx"))["Calculation"]
    y, z = (cell.value for cell in sheet["D"] if str(cell.value).startswith("=") and cell.row > 7)
    assert y.startswith("=IF(AND(x=0,n=0),1,") and "^" not in z
