"""The composite and the bare flush end plate, against the same method worked apart in flush_joints.py."""

import random
from functools import cache

import pytest

import calcsheets
from tests.library.coverage import Coverage
from tests.library.flush_joints import solve
from tests.support import overflow, pdf_pages, sheet_text

BEAM = {"D_b": 457, "B_b": 190.4, "t_fb": 14.5, "t_wb": 9, "r_b": 10.2}
SMALL_BEAM = {"D_b": 352.8, "B_b": 126, "t_fb": 10.7, "t_wb": 6.5, "r_b": 10.2}
COLUMN = {"D_c": 327.1, "B_c": 311.2, "t_fc": 25, "t_wc": 15.8, "r_c": 15.2}
LIGHT_COLUMN = {"D_c": 254.1, "B_c": 254.6, "t_fc": 14.2, "t_wc": 8.6, "r_c": 12.7}
DETAIL = {"d_bolt": 20, "b_p": 200, "t_p": 12, "a_p": 25, "g": 90, "p_1": 60, "p": 90, "s_ww": 8, "s_wf": 10}
SLAB = {"a_r": 95, "D_s": 130, "D_p": 50}
LENGTHS = BEAM | COLUMN | DETAIL | SLAB
CHOICES = {"steel": "S275", "arrangement": "balanced", "stiffened": False, "web_shares": True, "bearing_fit": False}
PLAIN = CHOICES | {"n_rows": 1, "n_shear_rows": 1, "joint_class": "plastic", "elongation": 0.05}
USUAL = LENGTHS | PLAIN | {"A_reinf": 1500, "f_y": 460, "f_cu": 40, "M": 100e6, "V": 100e3, "N": 0}
UNITS = dict.fromkeys(LENGTHS, "mm") | {"A_reinf": "mm^2", "f_y": "MPa", "f_cu": "MPa", "M": "N*mm", "V": "N", "N": "N"}
IN_US = {"mm": (25.4, "in"), "mm^2": (645.16, "in^2"), "MPa": (6.894757293168361, "ksi")}
IN_US |= {"N": (4448.2216152605, "kip"), "N*mm": (112984.8290276167, "kip*in")}
OF_SLAB = (*SLAB, "A_reinf", "f_y", "f_cu", "joint_class", "elongation")


def typed(name, value, us=False):
    if name not in UNITS:
        return f'"{value}"' if isinstance(value, str) else str(value).lower()
    size, unit = IN_US[UNITS[name]] if us else (1, UNITS[name])
    return f"{value / size:.14g} {unit}"


@cache
def sheet(composite, us=False):
    own = [name for name in USUAL if name not in BEAM | COLUMN and (composite or name not in OF_SLAB)]
    lines = [f"{name} = {typed(name, value, us)}" for name, value in USUAL.items()]
    arguments = [f"{name} = {name}" for name in own]
    arguments += [
        f"{member} = section(d = D_{x}, b_f = B_{x}, t_w = t_w{x}, t_f = t_f{x}, r = r_{x})"
        for member, x in (("beam", "b"), ("column", "c"))
    ]
    lines.append(f"joint = use sci.{'composite_joint' if composite else 'flush_end_plate'}({', '.join(arguments)})")
    return calcsheets.loads(sheet_text("\n".join(lines), "units: us" if us else "units: si"))


def joint(changes, run=calcsheets.Sheet.evaluate, us=False):
    inputs = {name: typed(name, value, us) for name, value in changes.items()}
    return run(sheet(changes.get("A_reinf") != 0, us), inputs)


def assert_agrees(record, changes):
    expected = solve(**USUAL | changes)
    assert record["joint.M_c"].m_as("N*mm") == pytest.approx(expected.M_c, rel=1e-7), changes
    assert record["joint.F_c"].m_as("N") == pytest.approx(expected.F_c, rel=1e-7), changes
    for name, forces in (("P", expected.P_r), ("F", expected.F_r)):
        found = [record[f"joint.{name}_r{row + 1}"].m_as("N") for row in range(len(forces))]
        assert found == pytest.approx(forces, abs=0.1), changes
    assert expected.full or not record["joint.ductile"]


BARE = {"A_reinf": 0}
TENSION = "Bars and bolt rows in tension"
WEB = "Beam flange and web in compression"
DUCTILE = "The joint is ductile, as a plastic joint must be"
THICK = {"t_p": 25, "n_rows": 4, "p": 70}
# Changes to the usual joint, the component that governs, and whether the joint is ductile.
CASES = [
    ({}, TENSION, True),
    ({"n_rows": 2, "A_reinf": 1450}, TENSION, True),
    ({"A_reinf": 1000}, TENSION, False),
    ({"t_p": 25, "stiffened": True}, TENSION, False),
    ({"bearing_fit": True, "s_wf": 12}, TENSION, True),
    ({"joint_class": "compact", "bearing_fit": True}, TENSION, False),
    ({"steel": "S355", "elongation": 0.1, "s_wf": 12}, TENSION, True),
    ({"n_rows": 4, "A_reinf": 2400}, "Column web crushing", False),
    ({"D_c": 600, "t_wc": 10, "a_p": 10}, "Column web buckling", False),
    ({"arrangement": "one-sided", "N": 50e3}, "Column web panel in shear", False),
    ({"arrangement": "one-sided", "stiffened": True, "N": -50e3}, "Column web panel in shear", False),
    (SMALL_BEAM | {"web_shares": False}, "Beam flange in compression", False),
    (SMALL_BEAM | {"A_reinf": 730}, "Beam flange in compression", False),
    (SMALL_BEAM | {"stiffened": True}, TENSION, True),
    (SMALL_BEAM | {"stiffened": True, "n_rows": 3}, WEB, False),
    (SMALL_BEAM | {"stiffened": True, "A_reinf": 3000}, WEB, False),
    (SMALL_BEAM | {"stiffened": True, "N": 550e3}, WEB, False),
    ({"n_rows": 4, "A_reinf": 1400, "t_wc": 12}, "Column web crushing", False),
    (
        SMALL_BEAM | {"web_shares": False, "stiffened": True, "n_rows": 3, "A_reinf": 500},
        "Beam flange in compression",
        False,
    ),
    (BARE, "End plate, mode 2", True),
    (BARE | {"t_p": 8, "n_rows": 2}, "End plate, mode 1", True),
    (BARE | {"t_p": 25}, "Bolts in tension, mode 3", False),
    (BARE | LIGHT_COLUMN | {"t_p": 20, "n_rows": 3}, "Column web crushing", False),
    (BARE | {"t_p": 21.9, "d_bolt": 24, "g": 80}, "Bolts in tension, mode 3", False),  # just thin enough by the rule
    (BARE | LIGHT_COLUMN | {"t_p": 20}, "Column flange, mode 2", True),
    (BARE | LIGHT_COLUMN | {"t_p": 20, "t_fc": 9}, "Column flange, mode 1", True),
    (BARE | {"t_p": 25, "d_bolt": 30, "t_wc": 7, "stiffened": True}, "Column web in tension", True),
    (BARE | {"t_p": 25, "d_bolt": 30, "t_wb": 6, "p_1": 110, "n_rows": 2}, "Beam web in tension", True),
    (BARE | THICK, "Bolts in tension, mode 3", False),
    (BARE | THICK | {"n_rows": 3}, "Bolts in tension, mode 3", False),
    (BARE | THICK | {"n_rows": 2}, "Bolts in tension, mode 3", False),
    (BARE | {"n_rows": 4, "n_shear_rows": 0}, "End plate, mode 2", True),
    (BARE | SMALL_BEAM | {"n_rows": 3, "t_p": 15, "N": 100e3}, WEB, False),
    (BARE | {"b_p": 340, "g": 70, "p_1": 40}, "End plate, mode 2", True),
    (BARE | {"b_p": 191, "g": 150, "p_1": 120, "t_p": 15}, "End plate, mode 2", True),
]


@pytest.mark.parametrize(("changes", "governs", "ductile"), CASES)
def test_forces_governing_component_and_ductility(changes, governs, ductile):
    record = joint(changes)
    assert_agrees(record, changes)
    assert (record["joint.governs"], record["joint.ductile"]) == (governs, ductile)


def test_every_branch_is_run():
    coverage = Coverage()
    for changes, _, _ in CASES:
        joint(changes, coverage.run)
    assert coverage.unrun("sci/composite_joint.md", "sci/parts/") == []


def test_random_joints():
    pick = random.Random(5).choice
    for _ in range(40):
        changes = (
            pick([BEAM, SMALL_BEAM])
            | pick([COLUMN, LIGHT_COLUMN])
            | {"n_rows": pick([1, 2, 3, 4]), "p": pick([60, 65])}
        )
        changes |= {
            "d_bolt": pick([16, 20, 24]),
            "t_p": pick([10, 12, 15, 20]),
            "g": pick([80, 90, 120]),
            "n_shear_rows": 0,
        }
        changes |= {"A_reinf": pick([0, 600, 1200, 2000]), "N": pick([0, 0, 150e3, -40e3]), "a_p": pick([10, 40])}
        changes |= {"steel": pick(["S275", "S355"]), "arrangement": pick(["balanced", "one-sided"])}
        changes |= {"stiffened": pick([True, False]), "web_shares": pick([True, True, False])}
        assert_agrees(joint(changes), changes)


STIFFENED = SMALL_BEAM | {"stiffened": True, "n_rows": 3}


@pytest.mark.parametrize("changes", [STIFFENED, {"arrangement": "one-sided", "N": 50e3}, BARE | THICK | {"d_bolt": 24}])
def test_us_input_gives_the_same_values(changes):
    si, us = joint(changes), joint(changes, us=True)
    sizes = ("joint.h_p", "joint.p_min")  # each system rounds these to its own step
    found, expected = ({step.name: step.si for step in each.steps if step.name not in sizes} for each in (us, si))
    assert found == pytest.approx(expected)
    assert [us[name].m_as("in") * 4 for name in sizes] == pytest.approx([round(us[n].m_as("in") * 4) for n in sizes])
    assert [check.utilisation for check in us.checks] == pytest.approx([check.utilisation for check in si.checks])


def test_shear_and_welds_by_hand():
    record = joint({})
    expected = {"P_ss": 375 * 245, "P_ts": 0.4 * 375 * 245, "V_c": 257250, "P_wf": 7 * 220 * (2 * 190.4 - 9)}
    expected["P_ws"] = 2 * 5.6 * 220 * (457 - 60 - 0.865 * 90 - 14.5 - 10.2)
    assert {name: record[f"joint.{name}"].m_as("N") for name in expected} == pytest.approx(expected)
    assert joint({"t_p": 8})["joint.P_ss"].m_as("N") == pytest.approx(20 * 8 * 460)


@pytest.mark.parametrize(
    ("changes", "failing"),
    [
        ({}, []),
        ({"M": 500e6}, ["Moment capacity"]),
        ({"V": 260e3}, ["Bolts in shear"]),
        ({"A_reinf": 1400}, ["Least area of bars", DUCTILE]),
        ({"arrangement": "one-sided"}, ["Slab crushing against the column", DUCTILE]),
        ({"bearing_fit": False}, ["Bottom flange welds"]),
        ({"s_wf": 3}, ["Top flange welds"]),
        ({"s_ww": 6}, ["Web welds beside the tension bolts"]),
        ({"n_rows": 4, "p": 100, "n_shear_rows": 0}, [DUCTILE, "Web welds in shear"]),
        ({"n_rows": 2, "p": 45}, ["Bolt pitch"]),
        ({"g": 150}, ["Edge distance"]),
    ],
)
def test_each_check_can_fail(changes, failing):
    assert [check.title for check in joint({"bearing_fit": True} | changes).checks if not check.ok] == failing


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"n_rows": 5}, "1, 2, 3 or 4"),
        ({"n_rows": 1.5}, "1, 2, 3 or 4"),
        ({"n_rows": 4, "p": 130}, "do not fit"),
        ({"g": 40}, "run into a web"),
        ({"g": 190}, "run off"),
        ({"p_1": 25}, "top flange"),
        ({"b_p": 150}, "as wide as"),
        ({"t_p": 0}, "positive"),
        ({"M": -1e6}, "sagging"),
        ({"N": 2000e3}, "leaves no tension"),
        ({"N": -2000e3}, "leaves no compression"),
        (SMALL_BEAM | {"N": 1500e3, "stiffened": True}, "cannot carry the axial force"),
        ({"steel": "BJ 37"}, "S275 or S355"),
        ({"r_c": 0}, "rolled section"),
        ({"D_b": 690}, "610 mm series"),
        ({"D_b": 533, "steel": "S355"}, "no plastic joint"),
        ({"arrangement": "one-sided", "a_r": 140}, "lie in the concrete"),
    ],
)
def test_outside_the_method(changes, said):
    with pytest.raises(calcsheets.CalcsheetsError, match=said):
        joint(changes)


def test_slab_crushing_compares_forces():
    slab = next(check for check in joint({"arrangement": "one-sided"}).checks if check.title.startswith("Slab"))
    assert (slab.kind, slab.utilisation) == ("strength", pytest.approx(1500 * 460 / (0.6 * 311.2 * 80 * 40)))


def test_the_first_page_says_what_to_build_and_what_it_rests_on():
    data = joint({"stiffened": True, "bearing_fit": True, "n_rows": 2, "A_reinf": 1450, "M": 400e6}).to_dict()
    provided = " | ".join(data["provide"]).replace("\xa0", " ")
    assert "PL 12 × 200 × 510 mm†" in provided and "6 M20" in provided and "2 @ 90 mm" in provided
    assert data["added"] == ["the bottom flange fitted to bear", "column stiffeners that are not checked here"]
    assert data["governing"] == "Moment capacity"  # though the bars are at their least area
    assert joint({"bearing_fit": True, "s_wf": 12}).to_dict()["added"] == []


def test_a_rule_from_memory_is_marked_only_where_it_is_used():
    def unconfirmed(changes):
        return {step.name.removeprefix("joint.") for step in joint(changes).steps if "[M]" in step.clause}

    rules = {"y_w", "y_c", "L_top", "alpha"}
    assert rules <= unconfirmed(SMALL_BEAM)
    assert not rules & unconfirmed({"p_1": 80})


@pytest.mark.parametrize("changes", [STIFFENED, {"n_rows": 3, "A_reinf": 750}, BARE | THICK])
def test_the_document_fits_its_pages_and_draws_each_force(changes, tmp_path):
    record = joint(changes)
    path = record.save(tmp_path / "joint.pdf")
    assert overflow(path) == ""
    drawing = next(page for page in pdf_pages(path) if "Elevation" in page)
    text, results = drawing.replace(" ", ""), {step.name: step.result for step in record.steps}
    for name in ("r1", "r2", "c"):
        assert f"F{name}={results[f'joint.F_{name}']}".replace(" ", "") in text
    # A lever arm is drawn to 0.1 mm. It reads upwards, and may be extracted with its letter apart from its subscript.
    for name in ("r1", "r3"):
        assert f"{name}={round(record[f'joint.h_{name}'].m_as('mm'), 1):g}" in text
