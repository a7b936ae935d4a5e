"""Has LibreOffice save an .xls, .xlsb or .ods workbook as .xlsx."""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path

from calcsheets.errors import Location, error

_SECONDS = 120
# A profile of its own, in which no macro runs, no link is followed and the stored values are kept.
_SETTINGS = (
    ("Common/Security/Scripting", "DisableMacrosExecution", "true"),
    ("Common/Security/Scripting", "MacroSecurityLevel", "3"),
    ("Common/Security/Scripting", "BlockUntrustedRefererLinks", "true"),
    ("Calc/Content/Update", "Link", "1"),
    ("Calc/Formula/Load", "ODFRecalcMode", "1"),
    ("Calc/Formula/Load", "OOXMLRecalcMode", "1"),
)
_PROFILE = '<oor:items xmlns:oor="http://openoffice.org/2001/registry">{}</oor:items>'.format(
    "".join(
        f'<item oor:path="/org.openoffice.Office.{path}"><prop oor:name="{name}"><value>{value}</value></prop></item>'
        for path, name, value in _SETTINGS
    )
)


def find_libreoffice() -> str | None:
    """Its installers for Windows and macOS do not put it on the path."""
    folders = [
        Path(root, "LibreOffice", "program") for root in map(os.getenv, ("ProgramFiles", "ProgramW6432")) if root
    ]
    places = os.pathsep.join(map(str, [*folders, "/Applications/LibreOffice.app/Contents/MacOS"]))
    return shutil.which("soffice") or shutil.which("soffice", path=places)


def converted(name: str, data: bytes, suffix: str) -> bytes:
    at = Location(name)
    if not (program := find_libreoffice()):
        raise error(f"reading an {suffix} file needs LibreOffice", at, "save it as .xlsx, or install LibreOffice")
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as temporary:
        folder = Path(temporary)
        (folder / "profile/user").mkdir(parents=True)
        (folder / "profile/user/registrymodifications.xcu").write_text(_PROFILE, encoding="utf-8")
        (source := folder / f"book{suffix}").write_bytes(data)
        options = [f"-env:UserInstallation={(folder / 'profile').as_uri()}", "--headless", "--norestore"]
        command = [program, *options, "--convert-to", "xlsx", "--outdir", temporary, str(source)]
        try:
            subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, timeout=_SECONDS, check=False)
            return (folder / "book.xlsx").read_bytes()
        except (OSError, subprocess.TimeoutExpired):
            message = "LibreOffice cannot open this workbook: it is locked with a password, or damaged"
            raise error(message, at, "open it in Excel, and save it as .xlsx without a password") from None
