import csv

import pytest

from calcsheets.cli.main import main
from tests.support import overflow, pdf_pages, write

FRAME = ["steel = A992", "L = 8 m", "B = 4 m", "q_D = 4 kPa", "q_L = 2.4 kPa", "L_c = 4 m", "load_ratio = 0.3"]
SETTINGS = [part for setting in FRAME for part in ("--set", setting)]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write(
        tmp_path,
        deep="input section: section ; d_min = 150 mm ; check section.d >= d_min  # Depth",
        pairs="input beam: section ; input column: section ; check beam.b_f < column.b_f  # Width",
        plate="input beam: section ; choose t from 6 mm, 9 mm ; check t >= beam.t_f  # Plate",
        neither="x = 1",
    )
    return tmp_path


def table():
    with open("out.csv", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def test_members_and_then_pairs(capsys):
    assert main(["screen", "deep.md", "pairs.md", "--sections", "IPE100, IPE200, IPE300", "-o", "out.csv"]) == 0
    assert "deep: 3 columns, 1 removed, 2 left\n  2. pairs: 4 pairs, 3 removed, 1 left" in capsys.readouterr().out
    found = {(row["beam"], row["column"]): (row["status"], row["stage"], row["governing"]) for row in table()}
    assert found["IPE100", ""] == found["", "IPE100"] == ("fail", "deep", "Depth")
    assert found["IPE200", "IPE300"] == ("pass", "pairs", "Width")
    assert found["IPE300", "IPE200"] == ("fail", "pairs", "Width")


def test_a_section_must_pass_in_every_case():
    arguments = ["--sections", "IPE200, IPE300", "--vary", "d_min = 100 mm, 250 mm, 150 mm", "-o", "out.csv"]
    assert main(["screen", "deep.md", *arguments]) == 0
    assert [(row["status"], float(row["utilisation"])) for row in table()] == [
        ("fail", 1.25),
        ("pass", pytest.approx(250 / 300)),
    ]


@pytest.mark.parametrize("sizes", ["t = 5 mm", "choose t from 5 mm, 4 mm"])
def test_a_limit_that_removes_a_section_is_named_with_no_ratio(sizes, folder):
    checks = "check 1000 mm^2 <= beam.d*t  # Shear\nlimit beam.d <= 300 mm  # Depth\nlimit beam.b_f <= 180 mm  # Width"
    write(folder, stage=f"input beam: section ; {sizes} ; {checks}")
    arguments = ["screen", "stage.md", "--beams", "IPE100, IPE200, IPE400, IPE500", "-o"]
    assert main([*arguments, "out.csv"]) == main([*arguments, "out.pdf"]) == 0
    assert [(row["status"], row["governing"], row["reason"]) for row in table()] == [
        ("fail", "Shear", ""),
        ("pass", "Shear", ""),
        ("fail", "Shear", "Limit not met: Depth"),
        ("fail", "Shear", "Limits not met: Depth; Width"),
    ]
    text = " ".join(pdf_pages(folder / "out.pdf"))
    assert "Limit not met: Depth 2" in text and "Limit not met: Width 1" in text and "Beams Shear 1" in text
    assert "IPE100 1 Shear 2.00 IPE400 1 Limit not met: Depth –" in text


def test_a_stage_with_choices_is_passed_if_some_size_passes():
    assert main(["screen", "plate.md", "--beams", "IPE200, IPE300", "-o", "out.csv"]) == 0  # flanges of 8.5 and 10.7 mm
    assert [(row["status"], row["governing"]) for row in table()] == [("pass", "Plate"), ("fail", "Plate")]


def test_the_default_stages_can_be_copied_and_changed(folder, capsys):
    lists = ["--beams", "W18", "--columns", "W14"]
    assert main(["screen", *lists, *SETTINGS]) == 0
    usual = capsys.readouterr().out
    text = " ".join(pdf_pages(folder / "screening.pdf"))
    assert "W14x90 4 Limit not met: Column flange slenderness –" in text  # 10.2 against 7.35
    assert "fixed at both ends" in text and not overflow(folder / "screening.pdf")
    assert main(["screen", "--copy-stages", "ours"]) == 0
    assert main(["screen", "--copy-stages", "ours"]) == 2
    stage = folder / "ours" / "2-column-limits.md"
    stage.write_text(stage.read_text().replace("360 mm", "300 mm"))
    assert main(["screen", "ours", *lists, *SETTINGS, "-o", "out.csv"]) == 1
    assert "38 columns, 0 removed" in usual and "38 columns, 38 removed" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["deep.md"], "no list of sections"),
        (["deep.md", "--sections", "IPE201"], "IPE201"),
        (["neither.md", "--sections", "IPE"], "does not say what it tests"),
        (["pairs.md", "deep.md", "--sections", "IPE"], "move it up"),
        (["deep.md", "--sections", "IPE", "--set", "dmin = 1 mm"], "did you mean `d_min`"),
        (["--sections", "IPE"], "the input `steel` has no value"),
    ],
)
def test_bad_input(arguments, message, folder, capsys):
    assert main(["screen", *arguments]) == 2
    assert message in capsys.readouterr().err and not (folder / "screening.pdf").exists()
