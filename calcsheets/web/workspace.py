"""The sheets of one folder: listed, read and saved without ever leaving it."""

import codecs
import hashlib
import itertools
import os
import re
import shutil
from collections.abc import Container, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from calcsheets import limits
from calcsheets.errors import CalcsheetsError, Problem, error
from calcsheets.files import Folder, clean, decode, read_file, replacing, write_error, write_files

_DEEPEST, _MOST_FOLDERS, _MOST_SHEETS = 4, 2000, 500  # so that starting in a home folder stays quick
_UNLISTED = ("node_modules", "site-packages", "__pycache__")
_CALC_BLOCK = re.compile(r"^\s*(```+|~~~+)\s*calc\b", re.MULTILINE | re.IGNORECASE)
_MARKED_ENCODINGS = ("utf-32-le", "utf-32-be", "utf-8", "utf-16-le", "utf-16-be")
# Windows takes these for devices, whatever follows the dot. A `project.md` would apply to every sheet beside it.
_RESERVED = re.compile(r"(con|conin\$|conout\$|prn|aux|nul|(com|lpt)[\d¹²³]) *(\..*)?|project", re.IGNORECASE)
_STEM_BYTES = 120  # a whole path on Windows may have 260 characters


class Outside(CalcsheetsError):
    """A name that leads out of the folder."""


@dataclass(frozen=True, slots=True)
class Stored:
    text: str
    version: str  # a digest of the bytes; empty when there is no such file


@dataclass(frozen=True, slots=True)
class Workspace:
    root: Path  # with every link resolved

    def inside(self, name: str) -> Path:
        is_name = name.isprintable() and not (os.path.isabs(name) or os.path.splitdrive(name)[0] or "\\" in name)
        path = Path(os.path.normpath(self.root / name))
        if not (is_name and path.is_relative_to(self.root) and Path(os.path.realpath(path)).is_relative_to(self.root)):
            hint = "start `calcsheets serve` in a folder that holds it"
            raise Outside([Problem(f"`{name}` lies outside the editor's folder", None, hint)])
        return path

    def path(self, name: str) -> Path:
        path = self.inside(name)
        if len(name) > limits.FIELD_LENGTH:
            raise error("this file name is too long", hint="shorten it")
        if path.suffix.lower() != ".md":
            raise error(f"`{name}` is not a sheet", hint="end the name with `.md`")
        if os.path.exists(path) and not path.is_file():
            raise error(f"`{name}` is not an ordinary file", hint="choose another name")
        return path

    def files(self, name: str, text: str) -> tuple[Folder, str]:
        """What the sheet may read while it holds this text, and its own key there."""
        path, data = self.path(name), text.encode(errors="replace")
        if len(data) > limits.SHEET_BYTES:
            raise error(f"the sheet is larger than the limit of {limits.SHEET_BYTES // 1_000_000} MB", hint="split it")
        if not Path(os.path.realpath(path.parent)).is_relative_to(self.root):
            raise Outside([Problem(f"the folder of `{name}` lies outside the editor's folder")])
        return Folder(path.parent, [self.root], {path.name: data}), path.name

    def read(self, name: str) -> Stored:
        if not os.path.exists(path := self.path(name)):
            return Stored("", "")
        data = read_file(path, limit=limits.SHEET_BYTES)
        return Stored(decode(data, name), hashlib.sha256(data).hexdigest())

    def sheets(self) -> Iterator[tuple[str, str]]:
        """The name and text of each Markdown file that holds a calculation."""
        for name in itertools.islice(self._markdown_names(), _MOST_SHEETS):
            with suppress(CalcsheetsError):
                if _CALC_BLOCK.search(text := self.read(name).text):
                    yield name, text

    def _markdown_names(self) -> Iterator[str]:
        for folder, folders, files in itertools.islice(os.walk(self.root), _MOST_FOLDERS):
            place = Path(folder).relative_to(self.root)
            listed = (name for name in folders if not name.startswith(".") and name not in _UNLISTED)
            folders[:] = sorted(listed) if len(place.parts) < _DEEPEST else []
            yield from ((place / name).as_posix() for name in sorted(files) if name.lower().endswith(".md"))

    def free_name(self, name: str) -> str:
        return next(self._free_names(name))

    def _free_names(self, name: str) -> Iterator[str]:
        stem = name[: -len(".md")]
        names = itertools.chain([name], (f"{stem}-{count}.md" for count in itertools.count(2)))
        return (each for each in names if not os.path.lexists(self.root / each))

    def create(self, name: str, text: str, taken: Container[str] = ()) -> str:
        """Writes a new sheet, and returns its name: this one, or the next that is free."""
        free = next(each for each in self._free_names(name) if each not in taken and self._claim(each))
        try:
            self.save(free, text)
        except BaseException:
            with suppress(OSError):
                (self.root / free).unlink()
            raise
        return free

    def _claim(self, name: str) -> bool:
        """Makes an empty file, unless another program has just taken the name."""
        try:
            self.path(name).touch(exist_ok=False)
        except FileExistsError:
            return False
        except OSError as failure:
            raise write_error(self.root / name, failure) from None
        return True

    def save(self, name: str, text: str) -> str:
        """Writes through a link, keeps the file's permissions, and returns the new version."""
        path = Path(os.path.realpath(self.path(name)))
        exists = os.path.exists(path)
        if exists and not os.access(path, os.W_OK):
            raise error(f"`{name}` is read-only", hint="save it under another name")
        data = encoded_like(read_file(path, limit=limits.SHEET_BYTES) if exists else b"", text)
        if len(data) > limits.SHEET_BYTES:
            raise error(f"the sheet is larger than the limit of {limits.SHEET_BYTES // 1_000_000} MB", hint="split it")
        with replacing(path) as scratch:
            with scratch.open("wb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            if exists:
                shutil.copymode(path, scratch)
        return hashlib.sha256(data).hexdigest()

    def set_aside(self, name: str, whose: str, text: str) -> str:
        """Keeps the losing side of a conflict beside the sheet, and returns its name."""
        copy = self.free_name(f"{name[: -len('.md')]}.{whose}.md")
        self.save(copy, text)
        return copy

    def bring(self, name: str, files: Mapping[str, bytes]) -> None:
        """Copies beside a sheet the files that it reads. It replaces none."""
        new = {}
        for key, data in files.items():
            path = self.inside(target := (Path(name).parent / key).as_posix())
            if not os.path.exists(path):
                new[path] = data
            elif not path.is_file() or read_file(path) != data:
                raise error(f"the sheet needs `{target}`, but another file has that name", hint="choose another folder")
        write_files(new)


def sheet_name_for(file: str) -> str:
    """Return `beam.md` for `beam.xlsx`: a name without a folder, which Windows allows too."""
    stem = os.path.splitext(re.split(r"[/\\]", file)[-1])[0]
    stem = "".join(char if char.isprintable() and char not in '<>:"|?*' else "_" for char in stem)
    stem = stem.encode()[:_STEM_BYTES].decode(errors="ignore").strip(". ") or "workbook"
    return f"imported-{stem}.md" if _RESERVED.fullmatch(stem) else f"{stem}.md"


def encoded_like(old: bytes, text: str) -> bytes:
    """The text with the old file's encoding and line ends. A line that was not edited keeps every character."""
    encoding, before = _decoded(old)
    mark = "\ufeff" if before.startswith("\ufeff") else ""
    ends = re.findall(r"\r\n|\r|\n", before)
    end = max(("\n", "\r\n", "\r"), key=ends.count)
    kept: dict[str, list[str]] = {}
    for line in reversed(re.findall(r"[^\r\n]*(?:\r\n|\r|\n)", before.removeprefix(mark))):
        kept.setdefault(clean(line), []).append(line)
    *lines, last = text.split("\n")
    whole = mark + "".join(same.pop() if (same := kept.get(line + "\n")) else line + end for line in lines) + last
    try:
        data = whole.encode(encoding)
        if decode(data, "") == clean(text):
            return data
    except (UnicodeEncodeError, CalcsheetsError):
        pass
    return text.replace("\n", end).encode(errors="replace")


def _decoded(data: bytes) -> tuple[str, str]:
    marked = [encoding for encoding in _MARKED_ENCODINGS if data.startswith("\ufeff".encode(encoding))]
    for encoding in (*marked[:1], "utf-8", "cp1252"):
        with suppress(UnicodeDecodeError):
            return encoding, codecs.decode(data, encoding)
    return "utf-8", ""
