"""The studies of Kusumastuti et al. and of Sulandari et al., against their tables and separately recomputed values.

`make studies` runs them whole.
"""

import importlib

import pytest

from tests.support import REPORTS, overflow, pdf_pages, published


@pytest.fixture
def study(monkeypatch):
    monkeypatch.syspath_prepend(REPORTS / "studies")
    return importlib.import_module


def test_kusumastutis_funnel(study):
    kusumastuti = study("kusumastuti")
    funnel = kusumastuti.funnel()
    assert [stage.entered - stage.removed for stage in funnel.stages] == [30, 36, 16, 20, 5, 11]
    table_2 = kusumastuti.printed("kusumastuti-table2")
    assert {entrant.names[0] for entrant in funnel.left("column")} == {row["designation"] for row in table_2}
    beams = {entrant.names[0]: round(entrant.utilisation, 2) for entrant in funnel.left("beam")}
    depths = ["450x200x9x14", "500x200x10x16", "600x200x11x17", "588x300x12x20", "700x300x13x24"]
    assert beams == {f"WF{size}": used for size, used in zip(depths, [0.79, 0.61, 0.45, 0.30, 0.21], strict=True)}
    ratios = {entrant.names: 1.2 / entrant.utilisation for entrant in funnel.left("pair")}
    expected = [1.225, 1.541, 2.336, 1.807, 1.323, 3.543, 2.740, 1.333, 2.006, 1.598, 1.236]
    assert [ratios[pair] for pair in kusumastuti.PAIRS.values()] == pytest.approx(expected, abs=5e-4)


def test_kusumastutis_detail_b2_has_the_recomputed_forces(study):
    kusumastuti = study("kusumastuti")
    sizes = {"d_bolt": "20 mm", "n": 12, "t_p": "45 mm", "s": "65 mm", "S_1": "75 mm"}
    given = {"column": "H428x407x20x35"} | {f"joint.{name}": size for name, size in sizes.items()}
    record = kusumastuti.joint_sheet().evaluate(given)
    for name, unit, value in [
        ("M_pr", "kN*m", 685.9),
        ("M_pc", "kN*m", 1057),
        ("V_h", "kN", 367.7),
        ("F_pr", "kN", 1683),
    ]:
        assert record[f"joint.{name}"].to(unit).magnitude == pytest.approx(value, rel=5e-4)


def test_kusumastutis_report(study, tmp_path):
    kusumastuti = study("kusumastuti")
    cases = [kusumastuti.worked(*case) for case in [("B", "6", "2.4"), ("E", "8", "1.9"), ("I", "5", "1.9")]]
    assert "Rupture of the beam flange at the holes" in cases[1].theirs_fails  # 24 mm bolts, where 23.6 mm is the limit
    assert (cases[2].ours, cases[2].theirs, cases[2].obstacles) == (None, None, ("Clear span over depth",))
    kusumastuti.report(cases, tmp_path / "report.pdf")
    text = " ".join(pdf_pages(tmp_path / "report.pdf"))
    assert "Fitted assumptions" in text and "paper B2 12 × 20 45 × 430" in text and "differ from" not in text
    assert not overflow(tmp_path / "report.pdf")


def test_sulandaris_sizes_fail_where_the_recomputed_values_say(study):
    sulandari = study("sulandari")
    plate, tee = sulandari.sheet("sulandari-plate-steps"), sulandari.sheet("sulandari-tee-steps")
    plates = [sulandari.paper_plate(plate, row) for row in sulandari.printed("sulandari-table3") if row["n"]]
    tees = [sulandari.paper_tee(tee, row) for row in sulandari.printed("sulandari-table4")]
    titles = {
        **{
            "ok_bolt_count": "Number of bolts",
            "ok_plate_thickness": "Plate thickness",
            "ok_bolt_diameter": "Bolt diameter",
        },
        **{"ok_stem_thickness": "Stem thickness", "ok_no_prying": "Flange thickness against prying"},
    }
    wrong = [row for row in published("sulandari-tables.csv") if row["note"].startswith("Conclusion wrong")]
    found = {
        (f"table{table}_profile{sizes.values['profile']}", title)
        for table, profiles in ((3, plates), (4, tees))
        for sizes in profiles
        for title, check in sizes.fails.items()
        # The catalogue rounds the plastic modulus, and a flange's strength in bending goes with its thickness squared.
        if check.utilisation > 1.004 ** (2 if "prying" in title else 1)
    }
    assert found == {(row["case"], titles[row["symbol"]]) for row in wrong}
    listed = study("reporting").listed(plates[0].fails)
    assert listed == "Bolt diameter (a limit: 12 mm > 11.86 mm); Plate thickness (1.02)"
    lightest = sulandari.sizes(
        sulandari.design(plate, {"beam": plates[1].values["beam"]}).record, ("d_bolt", "n", "t_p", "l_p")
    )
    assert list(lightest.values.values()) == ["12", "14", "16", "278"]
    assert sulandari.too_slender() == ["3", "4", "5"]


def test_sulandaris_report(study, tmp_path):
    sulandari = study("sulandari")
    sulandari.report([next(sulandari.plates())], [next(sulandari.tees())], tmp_path / "report.pdf")
    assert "profiles 3, 4, 5 are too slender" in pdf_pages(tmp_path / "report.pdf")[0]
    assert not overflow(tmp_path / "report.pdf")
