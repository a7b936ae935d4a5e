"""What a value's dimension does not tell: the scale of a temperature, and whether a frequency counts turns."""

from collections.abc import Mapping
from typing import TypeVar

from calcsheets.formulas.types import Type
from calcsheets.language.frozen import frozen

Mark = TypeVar("Mark")
ADDED = ("added",)  # in place of a unit's words, to tell an offset or a radian from one that the author typed


@frozen
class _WithMark(Type):
    mark: object = None


class Marked(_WithMark):
    """A type with a mark. It equals the type without one."""

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Type) and unmarked(self) == unmarked(other)

    def __hash__(self) -> int:
        return hash(unmarked(self))


def unmarked(found: Type) -> Type:
    return Type(found.kind, found.dimension, found.choices)


def marked(found: Type, mark: object) -> Type:
    return Marked(found.kind, found.dimension, found.choices, mark) if mark else unmarked(found)


def mark_of(types: Mapping[str, Type], name_id: str, kind: type[Mark]) -> Mark | None:
    found = types.get(name_id)
    return found.mark if isinstance(found, Marked) and isinstance(found.mark, kind) else None
