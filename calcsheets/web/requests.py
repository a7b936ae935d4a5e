"""What the page sends, checked; and errors as the page shows them."""

import json
from base64 import b64decode
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

from calcsheets import limits
from calcsheets.errors import CalcsheetsError, Problem, error
from calcsheets.files import Folder, clean
from calcsheets.web.gallery import reports
from calcsheets.web.workspace import Workspace

T = TypeVar("T")
Reply = dict[str, Any]


@dataclass(frozen=True, slots=True)
class Asked:
    """One request. It carries the whole sheet, so that no answer rests on an earlier one."""

    workspace: Workspace
    data: Mapping[str, Any]

    def get(self, key: str, default: T) -> T:
        value: T = self.data.get(key, default)
        inner = value.values() if isinstance(value, dict) else value if isinstance(value, list) else ()
        if not (isinstance(value, type(default)) and all(isinstance(each, str) for each in inner)):
            raise error(f"`{key}` of this request has the wrong type")
        return value

    @property
    def name(self) -> str:
        return self.get("name", "")

    @property
    def text(self) -> str:
        if len(text := self.get("text", "")) > limits.SHEET_BYTES:
            raise error(f"the sheet is larger than the limit of {limits.SHEET_BYTES // 1_000_000} MB", hint="split it")
        return clean(text)

    @property
    def home(self) -> Workspace:
        """Where the sheet's other files are."""
        return reports() if self.get("origin", "file") == "report" else self.workspace

    def files(self) -> tuple[Folder, str]:
        return self.home.files(self.name, self.text)

    def upload(self, limit: int) -> bytes:
        """Return the bytes of the file that was dropped on the page."""
        try:
            data = b64decode(self.get("data", ""), validate=True)
        except ValueError:
            raise error("`data` of this request is not Base64") from None
        if len(data) > limit:
            raise error(f"the file is larger than the limit of {limit // 1_000_000} MB", hint="split it")
        return data


def read_request(workspace: Workspace, body: bytes) -> Asked:
    try:
        data = json.loads(body)
    except (ValueError, RecursionError):
        data = None
    if not isinstance(data, dict):
        raise error("the request is not a JSON object")
    return Asked(workspace, data)


def problem_data(problem: Problem, own_file: str = "") -> Reply:
    """Return the problem for the page. `line` is set only for a place in the sheet that is being edited."""
    at = problem.location
    is_own = at is not None and at.file == own_file
    return {
        "message": problem.message,
        "hint": problem.hint,
        "line": at.line if at and is_own else 0,
        "column": at.column if at and is_own else 0,
        "endColumn": at.end_column if at and is_own else 0,
        "severity": problem.severity,
        "place": str(at) if at and at.line and not is_own else "",
    }


def refusal(failure: CalcsheetsError) -> Reply:
    return {"problems": [problem_data(problem) for problem in failure.problems[: limits.PROBLEMS]]}
