"""Reading what a sheet may read, and writing results whole or not at all."""

import codecs
import errno
import os
import posixpath
import re
import stat
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path

from calcsheets import limits
from calcsheets.errors import CalcsheetsError, Location, Problem, did_you_mean, error

LIBRARY = "library:"  # opens the key of a sheet that ships with the package; no file name that a sheet gives can
LIBRARY_FOLDER = Path(__file__).parent / "library"
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_INVISIBLE = re.compile("[\x00-\x08\x0c\x0e-\x1f\x7f-\x9f\xad\u200b\u2060\ufeff\ufffe\uffff\ud800-\udfff]")
_LINE_END = re.compile("\r\r?\n|[\r\x0b\x85\u2028\u2029]")
_LIBRARY_PATH = re.compile(r"(?:\w[\w.-]*/)*\w[\w.-]*")  # it cannot lead out of the folder
_inputs: ContextVar[set[Path] | None] = ContextVar("inputs", default=None)


class DiskError(CalcsheetsError):
    """The system refused a write."""


def decode(data: bytes, name: str) -> str:
    """Text as editors and spreadsheets save it, with plain line ends and no invisible characters."""
    for encoding in likely_encodings(data):
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\x00" not in text.rstrip("\x00"):
            return clean(text)
    raise error("this is not a text file that can be read", Location(name), "save it as plain text in UTF-8")


def clean(text: str) -> str:
    return _INVISIBLE.sub("", _LINE_END.sub("\n", text))


def likely_encodings(data: bytes) -> tuple[str, ...]:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return (encoding,)
    head = data[:400]
    for encoding, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if high_bytes.count(0) > len(head) / 4:
            return (encoding,)
    return ("utf-8", "cp1252")


def read_file(path: Path, location: Location | None = None, limit: int = limits.FILE_BYTES) -> bytes:
    try:
        if not path.exists():
            others = [entry.name for entry in path.parent.iterdir()] if path.parent.is_dir() else []
            raise error(f"cannot find `{path}`", location, did_you_mean(path.name, others, "check the name"))
        if path.is_dir():
            raise error(f"`{path}` is a folder", location, "name a file")
        with path.open("rb") as file:
            size = os.fstat(file.fileno()).st_size  # 0 for a pipe
            data = file.read(limit + 1) if size <= limit else b""
    except OSError as failure:
        raise error(f"cannot read `{path}`: {failure.strerror}", location) from None
    if max(size, len(data)) > limit:
        raise error(f"`{path}` is larger than the limit of {limit // 1_000_000} MB", location, "split or shrink it")
    protect(path)
    return data


class Folder:
    """The files of one calculation, named by their paths from the main sheet's folder.

    It remembers what was read, so that a report can carry its sources. Without a `root` it holds
    the given `contents` and never touches the disk.
    """

    def __init__(
        self, root: Path | None, allow: Iterable[Path] = (), contents: Mapping[str, bytes] = {}, whole_root: bool = True
    ) -> None:
        self.root = root
        self.contents = dict(contents)
        self._allowed = [folder.resolve() for folder in (root if whole_root else None, *allow) if folder is not None]

    def key(self, name: str, beside: str, location: Location) -> str:
        """The key of the file that the file `beside` calls `name`."""
        name = name.replace("\\", "/")
        if re.match(r"[a-zA-Z][\w+.-]+:|//", name):
            raise error("a sheet never reads from the network", location, "save the file beside the sheet")
        key = posixpath.normpath(posixpath.join(posixpath.dirname(beside), name))
        if key.startswith(LIBRARY) and not beside.startswith(LIBRARY):
            raise error(f"`{name}` is not a file name", location, "call the library by name: `use aisc358.bfp(...)`")
        return key

    def label(self, key: str) -> str:
        """The file's name in messages."""
        return os.path.normpath(self.root / key) if self.root and not key.startswith(LIBRARY) else key

    def paths(self) -> tuple[Path, ...]:
        """Where the files that were read lie on disk."""
        keys = (key for key in self.contents if not key.startswith(LIBRARY))
        return tuple(self.root.absolute() / key for key in keys) if self.root else ()

    def _may_read(self, path: Path) -> bool:
        return any(Path(os.path.realpath(path)).is_relative_to(folder) for folder in self._allowed)

    def has(self, key: str) -> bool:
        """Whether there is such a file among those that may be read."""
        if key in self.contents or self.root is None:
            return key in self.contents
        return self._may_read(self.root / key) and os.path.isfile(self.root / key)

    def nearest(self, name: str, beside: str) -> str | None:
        """The key of a file of this name beside another, or else in the closest folder above it that may be read."""
        keys = (posixpath.normpath(posixpath.join(posixpath.dirname(beside), "../" * up + name)) for up in range(8))
        return next(filter(self.has, keys), None)

    def read(self, key: str, location: Location, limit: int = limits.FILE_BYTES) -> bytes:
        if key not in self.contents and key.startswith(LIBRARY):
            if not _LIBRARY_PATH.fullmatch(name := key.removeprefix(LIBRARY)):
                raise error(f"`{key}` is not in the library", location)
            self.contents[key] = read_file(LIBRARY_FOLDER / name, location, limit)
        if key not in self.contents:
            if self.root is None:
                raise error(f"`{key}` is not among this calculation's files", location)
            path = self.root / key
            if not self._may_read(path):
                hint = "move it into the sheet's folder, or permit its folder with `--allow FOLDER`"
                raise error(f"`{key}` lies outside the sheet's folder", location, hint)
            if os.path.exists(path) and not os.path.isfile(path):
                raise error(f"`{key}` is not an ordinary file", location, "name a file")
            self.contents[key] = read_file(path, location, limit)
        return self.contents[key]


@contextmanager
def protecting_inputs(*paths: Path) -> Iterator[None]:
    """Inside the block, refuse to overwrite these files and any that `read_file` reads."""
    token = _inputs.set({*(_inputs.get() or ()), *paths})
    try:
        yield
    finally:
        _inputs.reset(token)


def protect(path: Path) -> None:
    """Count the file among the inputs of the enclosing `protecting_inputs`, if there is one."""
    if (inputs := _inputs.get()) is not None:
        inputs.add(path)


def is_same_file(first: Path, second: Path) -> bool:
    try:
        if first.stat().st_ino:  # some network drives number every file 0
            return first.samefile(second)
    except OSError:
        pass
    return Path(os.path.realpath(first)) == Path(os.path.realpath(second))


def write_error(path: Path, failure: OSError) -> DiskError:
    hint = "choose another name or place"
    if isinstance(failure, PermissionError):
        hint = "close it if it is open in another program, or choose another place"
    elif failure.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        hint = "free some space, on its disk and on that of the folder for temporary files"
    return DiskError([Problem(f"cannot write `{path}`: {failure.strerror or failure}", hint=hint)])


def check_writable(path: Path) -> None:
    """Refuse to replace an input, or a file that is read-only or that another program holds."""
    if not os.path.exists(path):
        return
    if source := next((source for source in _inputs.get() or () if is_same_file(source, path)), None):
        raise error(f"writing `{path}` would overwrite the input `{source}`", hint="give the output another name")
    try:
        if not path.is_file():
            kind = "a folder" if path.is_dir() else "not an ordinary file"
            raise error(f"cannot write `{path}`: it is {kind}", hint="name a file")
        if not path.stat().st_mode & (stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH):
            raise error(f"cannot write `{path}`: it is read-only", hint="choose another name, or make it writable")
        os.close(os.open(path, os.O_WRONLY))
    except OSError as failure:
        raise write_error(path, failure) from None


def new_sheet_path(path: Path) -> Path:
    """Return the path, if a new sheet may be written there."""
    if os.path.lexists(path):
        raise error(f"`{path}` already exists, and is left as it is", hint="name another file with `-o`")
    if path.suffix.lower() != ".md":
        raise error(f"`{path}` is not the name of a sheet", hint="end it with .md")
    return path


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A scratch path that becomes `path` only if the block finishes. Otherwise nothing is left, not even a folder."""
    scratch = path.parent / f".{os.urandom(6).hex()}.part"
    new_folders = [folder for folder in path.parents if not os.path.exists(folder)]
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        check_writable(path)
        yield scratch
        with suppress(OSError):  # there is no older file, or the disk keeps no permissions
            scratch.chmod(stat.S_IMODE(path.stat().st_mode))
        scratch.replace(path)
    except OSError as failure:
        raise write_error(path, failure) from None
    finally:
        with suppress(OSError):
            scratch.unlink()
        for folder in new_folders:
            with suppress(OSError):
                folder.rmdir()  # only an empty one goes


def write_files(files: Mapping[Path, bytes]) -> None:
    """Write every file before any of them replaces an older one."""
    with ExitStack() as stack:
        for path, data in files.items():
            stack.enter_context(replacing(path)).write_bytes(data)
