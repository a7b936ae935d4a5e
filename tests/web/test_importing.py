"""A workbook that is dropped on the page becomes a new sheet."""

import io
import re
import zipfile
from base64 import b64encode

import pytest
from playwright.sync_api import expect

from calcsheets import limits
from calcsheets.errors import CalcsheetsError, error
from calcsheets.web.guard import BODY_BYTES, UPLOAD_BYTES
from calcsheets.web.importing import workbook_reply
from calcsheets.web.requests import Asked
from calcsheets.web.workspace import Workspace, sheet_name_for
from tests.importers.workbooks import write_workbook
from tests.support import link
from tests.web.serving import BEAM, TOKEN
from tests.web.test_browser import drag, picture

expect.set_options(timeout=30_000)
CELLS = {
    "A1": "Span",
    "B1": 6,
    "A2": "<b>Load</b>",
    "B2": 12,
    "A3": "Moment",
    "B3": "=B2*B1^2/8",
    "A4": "Factor",
    "B4": "=FromMacro(B1)",
}
LOCKED = b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le")


@pytest.fixture
def workbook(tmp_path):
    """The bytes of a workbook with a macro's value, and a stored 45 where its formula gives 54."""
    written = write_workbook(tmp_path / "written.xlsx", {f"<i>S!{at}": value for at, value in CELLS.items()})
    with zipfile.ZipFile(written) as old, zipfile.ZipFile(buffer := io.BytesIO(), "w") as new:
        for part in old.namelist():
            new.writestr(part, re.sub(rb"</f><v ?(/>|></v>)", b"</f><v>45</v>", old.read(part)))
    return buffer.getvalue()


def imported(folder, data):
    return workbook_reply(Asked(Workspace(folder), {"name": "beam.xlsx", "data": b64encode(data).decode()}))


def contents(folder):
    return {path.name: path.read_text(encoding="utf-8") for path in folder.iterdir()}


def test_the_account_has_the_warnings_first_and_nothing_is_written_yet(folder, workbook):
    account = imported(folder, workbook)["account"]
    differs, not_carried = (section["entries"][0]["note"] for section in account["sections"][:2])
    assert account["tone"] == "fails" and "its formula gives 54" in differs and "macro" in not_carried
    assert contents(folder) == {"beam.md": BEAM}


def test_numbers_without_formulas_are_imported_without_a_check(folder, tmp_path):
    reply = imported(folder, write_workbook(tmp_path / "loads.xlsx", {"A1": "Span", "B1": 6}).read_bytes())
    assert "Span" in reply["text"] and reply["check"] is None


@pytest.mark.parametrize(
    ("data", "message"),
    [(LOCKED, "locked with a password"), (b"PK\3\4", "damaged"), (b"", "empty"), (b"PK" * 501, "larger than")],
    ids=["locked", "damaged", "empty", "large"],
)
def test_a_file_that_cannot_be_imported_gets_a_message_and_a_fix(folder, monkeypatch, data, message):
    monkeypatch.setattr(limits, "WORKBOOK_BYTES", 1000)
    with pytest.raises(CalcsheetsError) as failure:
        imported(folder, data)
    assert message in failure.value.problems[0].message and failure.value.problems[0].hint
    assert contents(folder) == {"beam.md": BEAM}


def test_a_workbook_may_be_larger_than_other_requests(client):
    assert UPLOAD_BYTES["workbook"] > limits.WORKBOOK_BYTES * 4 / 3
    for job, most in [("workbook", UPLOAD_BYTES["workbook"]), ("create", BODY_BYTES)]:
        assert client.post(f"/{TOKEN}/api/{job}", headers={"content-length": str(most + 1)}).status_code == 413


@pytest.mark.parametrize(
    ("file", "sheet"),
    [
        ("Träger rev.2.XLSX", "Träger rev.2.md"),
        ("../../beam.xlsx", "beam.md"),
        ("C:\\jobs\\beam.xls", "beam.md"),
        ('a:b?"c"\n.ods', "a_b__c__.md"),
        (" .hidden. .xlsx", "hidden.md"),
        ("", "workbook.md"),
        ("Aux.xlsx", "imported-Aux.md"),
        ("com1.old.xlsx", "imported-com1.old.md"),
        ("Project.xlsx", "imported-Project.md"),
        ("concrete.xlsx", "concrete.md"),
        pytest.param("a" + "梁" * 200 + ".xlsx", "a" + "梁" * 39 + ".md", id="long"),
    ],
)
def test_the_name_is_safe_on_windows_and_has_no_folder(file, sheet):
    assert sheet_name_for(file) == sheet


def test_a_name_that_is_in_use_is_passed_over(ask, folder):
    (folder / "beam-2.md").mkdir()
    assert ask("create", name="../beam.xlsx", text="new\n", taken=["beam-3.md"]).json() == {"name": "beam-4.md"}
    (folder / "beam-2.md").rmdir()
    assert contents(folder) == {"beam.md": BEAM, "beam-4.md": "new\n"}


def test_a_link_to_a_missing_file_is_not_written_through(folder):
    link(folder / "slab.md", folder / "missing.md")
    assert Workspace(folder).create("slab.md", "new\n") == "slab-2.md"
    assert not (folder / "missing.md").exists()


def test_a_file_that_appears_after_the_look_is_not_replaced(folder, monkeypatch):
    monkeypatch.setattr("os.path.lexists", lambda path: False)
    assert Workspace(folder).create("beam.md", "new\n") == "beam-2.md"
    assert contents(folder) == {"beam.md": BEAM, "beam-2.md": "new\n"}


def test_a_write_that_fails_leaves_no_file(ask, folder, monkeypatch):
    def save(*_):
        raise error("the disk is full")

    monkeypatch.setattr(Workspace, "save", save)
    assert ask("create", name="slab.xlsx", text="new\n").json()["problems"][0]["message"] == "the disk is full"
    assert contents(folder) == {"beam.md": BEAM}


def test_drop_a_workbook_on_an_unsaved_sheet_of_the_same_name(browser, server, workbook, tmp_path):
    root, address = server
    (root / "beam.md").write_text(BEAM)
    (book := tmp_path / "beam.xlsx").write_bytes(workbook)
    with browser.new_context() as context:
        page, faults = context.new_page(), []
        page.on("pageerror", lambda failure: faults.append(failure))
        page.on("filechooser", lambda _: None)  # in good time, or a key press can open the browser's own
        page.goto(f"{address}#file/beam.md")
        page.get_by_role("textbox", name="Span").fill("7")

        with page.expect_file_chooser() as chooser:
            page.get_by_role("button", name="Import a workbook").press("Enter")
        chooser.value.set_files({"name": "locked.xlsx", "mimeType": "", "buffer": LOCKED})
        expect(page.get_by_role("dialog", name="locked.xlsx was not imported")).to_contain_text("password")
        assert contents(root) == {"beam.md": BEAM}

        drag(page, "#preview", book)
        account = page.get_by_role("dialog", name="Import of beam.xlsx")
        expect(account.locator("section").first).to_contain_text("<i>S")  # a worksheet's name stays text
        expect(account).to_contain_text("Your unsaved work on beam.md is kept")
        expect(account.locator("li", has_text="B2*B1^2/8")).to_contain_text("<i>S!B3")  # from the check
        picture(page, "workbook")
        page.keyboard.press("Escape")
        expect(page.locator("#name")).to_have_text("beam-2.md")
        expect(page.get_by_role("textbox", name="<b>Load</b>")).to_have_value("12")

        page.go_back()
        expect(page.get_by_role("textbox", name="Span")).to_have_value("7")
    assert not faults and contents(root).keys() == {"beam.md", "beam-2.md"} and contents(root)["beam.md"] == BEAM
