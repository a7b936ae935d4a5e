"""The expression tree. It keeps the author's order, brackets and digits."""

from collections.abc import Callable
from dataclasses import field, replace
from operator import attrgetter
from typing import Literal, assert_never

from calcsheets.errors import Location
from calcsheets.language.frozen import frozen
from calcsheets.units import ONE, Unit

EntryKind = Literal["section", "steel", "bolt"]
Connective = Literal["and", "or"]
Operator = Literal["integral", "sum", "min", "max", "argmin", "argmax"]
GridMode = Literal["interpolate", "clamp", "lookup"]
# Functions that have a syntax of their own. No sheet can type these names.
RANGE, INDEX, CLAMPED = "[to]", "[]", "[clamp]"
RANGES = (RANGE, "spaced")  # these make the rows of a column


class _Walked:
    """Keeps what `walk` found under a node, since a line's formula is walked some twenty times."""

    __slots__ = ("_below",)
    _below: "list[Expr]"


@frozen
class Node(_Walked):
    at: Location | None = field(default=None, kw_only=True, compare=False, repr=False)


@frozen
class Number(Node):
    digits: str  # as printed: "240", "-1.5", "12e-6", "5/8", "1 1/8"
    magnitude: float
    unit: Unit = ONE
    unit_words: tuple[str, ...] = field(default=(), compare=False)  # typed without [ ], so they may clash with names
    origin: str = ""  # in a substitution, the step that this value comes from

    @property
    def si(self) -> float:
        return self.magnitude * self.unit.factor


@frozen
class Text(Node):
    text: str


@frozen
class Truth(Node):
    holds: bool


@frozen
class Pi(Node):
    pass


@frozen
class Name(Node):
    shown: str  # as the sheet that holds the formula spells it
    id: str = ""  # unique in the whole calculation; empty until names are resolved


@frozen
class Brackets(Node):
    inner: "Expr"


@frozen
class Negative(Node):
    inner: "Expr"


@frozen
class Sum(Node):
    terms: tuple["Expr", ...]
    signs: tuple[int, ...]  # +1 or -1 for each term; the first is +1


@frozen
class Product(Node):
    factors: tuple["Expr", ...]


@frozen
class Quotient(Node):
    top: "Expr"
    bottom: "Expr"


@frozen
class Power(Node):
    base: "Expr"
    exponent: "Expr"


@frozen
class Call(Node):
    function: str
    arguments: tuple["Expr", ...]
    keywords: tuple[str, ...] = ()  # the names of the last arguments


@frozen
class Pick(Node):
    """A section, a steel or a bolt from a catalogue: `section("W690x125", t_w = 12 mm)`."""

    kind: EntryKind
    arguments: tuple["Expr", ...]
    keywords: tuple[str, ...] = ()
    us: bool = False  # US figures, where a standard prints both
    table: tuple[str, bytes, str] | None = field(default=None, repr=False)  # the user's own: name, contents, worksheet

    @property
    def as_call(self) -> Call:
        return Call(self.kind, self.arguments, self.keywords)


@frozen
class Field(Node):
    """A property of a catalogue entry. It is always a whole formula, never a part of one."""

    entry: "Expr"
    name: str


@frozen
class Cells(Node):
    """A list such as `[1 mm, 2 mm]`; or, with a `formula`, the cells that an aggregate such as `sum` takes."""

    cells: tuple["Expr", ...]
    mask: tuple["Expr", ...] = ()  # for each cell, the condition that selects it; empty when all are
    formula: "Expr | None" = None  # what prints in place of the cells


@frozen
class Where(Node):
    """The rows of a column in which a condition holds. Only printing meets it: it is lowered to a mask."""

    inner: "Expr"
    condition: "Expr"


@frozen
class InUnit(Node):
    """A plain number given a unit: `(0.17*sqrt(30)) MPa`."""

    inner: "Expr"
    unit: Unit
    unit_words: tuple[str, ...] = field(default=(), compare=False)


@frozen
class NumberOf(Node):
    """A quantity as a plain number of `unit`, in an empirical formula."""

    inner: "Expr"
    unit: Unit


@frozen
class Comparison(Node):
    sides: tuple["Expr", ...]
    relations: tuple[str, ...]  # < <= > >= == !=


@frozen
class Logic(Node):
    word: Connective
    parts: tuple["Expr", ...]


@frozen
class Not(Node):
    inner: "Expr"


@frozen
class Conditional(Node):
    condition: "Expr"
    then: "Expr"
    otherwise: "Expr"


@frozen
class TwoWay(Node):
    """A value from a two-way table."""

    row: "Expr"
    column: "Expr"
    table: Name
    keys: tuple[tuple[Number | Text, ...], tuple[Number | Text, ...]]  # of the rows, and of the columns
    cells: tuple[tuple[Number, ...], ...]
    mode: GridMode = "interpolate"


@frozen
class For(Node):
    """`integral(f for x from a to b)`. The variable's id is its own, so no other name can be taken for it."""

    operator: Operator
    body: "Expr"
    variable: Name
    limits: tuple["Expr", ...]  # from, to and, unless it runs through every value between them, the step


@frozen
class Unknown:
    name: Name
    span: tuple["Expr", ...]  # its two bounds, or the one value that it is near
    unit: Unit


@frozen
class System:
    """Equations to be solved numerically."""

    unknowns: tuple[Unknown, ...]
    steps: tuple[tuple[str, "Expr"], ...]  # the id and the formula of each value on the way to the equations
    equations: tuple[Comparison, ...]
    is_block: bool = True


@frozen
class Root:
    system: System
    index: int

    @property
    def unknown(self) -> Unknown:
        return self.system.unknowns[self.index]


@frozen
class Closed(Node):
    """A value that is found numerically. To a walker it is a call whose arguments are the names that it uses."""

    inner: For | Root
    ids: tuple[str, ...]
    arguments: tuple["Expr", ...]


Leaf = Number | Text | Truth | Pi | Name
Arithmetic = Brackets | Negative | Sum | Product | Quotient | Power | Call | InUnit | NumberOf
Condition = Comparison | Logic | Not
# After the compiler, a `For` stands only inside a `Closed`, so no rewriter meets a name that has no step.
Expr = Leaf | Arithmetic | Condition | Conditional | Cells | Where | Pick | Field | TwoWay | For | Closed


_PARTS: dict[type, Callable[[Expr], tuple[Expr, ...]]] = {
    Product: attrgetter("factors"),
    Sum: attrgetter("terms"),
    Quotient: attrgetter("top", "bottom"),
    Power: attrgetter("base", "exponent"),
    Call: attrgetter("arguments"),
}


def children(node: Expr) -> tuple[Expr, ...]:
    if isinstance(node, (Product, Sum, Quotient, Power, Call)):  # most nodes, and `match` takes twice as long
        return _PARTS[type(node)](node)
    match node:
        case Name() | Number() | Text() | Truth() | Pi():
            return ()
        case Brackets() | Negative() | Not() | InUnit() | NumberOf():
            return (node.inner,)
        case Pick() | Closed():
            return node.arguments
        case TwoWay():
            return node.row, node.column
        case For():
            return node.body, *node.limits
        case Comparison():
            return node.sides
        case Logic():
            return node.parts
        case Conditional():
            return node.condition, node.then, node.otherwise
        case Where():
            return node.inner, node.condition
        case Field():
            return (node.entry,)
        case Cells():
            return node.cells + node.mask
    assert_never(node)


def with_children(node: Expr, new: tuple[Expr, ...]) -> Expr:
    match node:
        case Product():
            return Product(new, at=node.at)
        case Sum():
            return Sum(new, node.signs, at=node.at)
        case Quotient() | Power() | Brackets() | Negative() | Not() | Conditional() | Where():
            return type(node)(*new, at=node.at)
        case Call():
            return Call(node.function, new, node.keywords, at=node.at)
        case Pick():
            return Pick(node.kind, new, node.keywords, node.us, node.table, at=node.at)
        case Cells(cells):
            return Cells(new[: len(cells)], new[len(cells) :], node.formula, at=node.at)
        case Closed():
            return Closed(node.inner, node.ids, new, at=node.at)
        case TwoWay():
            return replace(node, row=new[0], column=new[1])
        case For():
            return For(node.operator, new[0], node.variable, new[1:], at=node.at)
        case Field():
            return Field(new[0], node.name, at=node.at)
        case Comparison():
            return Comparison(new, node.relations, at=node.at)
        case Logic():
            return Logic(node.word, new, at=node.at)
        case InUnit() | NumberOf():
            return type(node)(new[0], node.unit, at=node.at)
        case Name() | Number() | Text() | Truth() | Pi():
            return node
    assert_never(node)


def map_children(node: Expr, change: Callable[[Expr], Expr]) -> Expr:
    parts = children(node)
    return with_children(node, tuple(map(change, parts))) if parts else node


def walk(node: Expr) -> list[Expr]:
    """Return every node, from left to right."""
    if not hasattr(node, "_below"):
        node._below = _collected(node, [])
    return [node, *node._below]


def _collected(node: Expr, found: list[Expr]) -> list[Expr]:
    for child in children(node):
        found.append(child)
        if type(child) is not Name and type(child) is not Number:
            _collected(child, found)
    return found


def names_in(*nodes: Expr) -> tuple[str, ...]:
    """The ids of the names used, in order of first use."""
    return tuple({part.id: None for node in nodes for part in walk(node) if type(part) is Name})


def unbracketed(node: Expr) -> Expr:
    while isinstance(node, Brackets):
        node = node.inner
    return node


def replace_names(node: Expr, new: Callable[[Name], Expr]) -> Expr:
    return new(node) if isinstance(node, Name) else map_children(node, lambda child: replace_names(child, new))


def body_at(node: For, place: Expr) -> Expr:
    return replace_names(node.body, lambda name: place if name.id == node.variable.id else name)


def closed(node: Expr) -> Expr:
    """Return the formula with each outermost `For` closed."""
    if not isinstance(node, For):
        return map_children(node, closed)
    nodes = walk(node)
    bound = {part.variable.id for part in nodes if isinstance(part, For)}
    free = {part.id: part for part in nodes if isinstance(part, Name) and part.id not in bound}
    return Closed(node, tuple(free), tuple(free.values()), at=node.at)


def opened(node: Closed) -> Expr:
    """Return it as it is written, with its arguments in their places. A root is written as its name."""
    if isinstance(node.inner, Root):
        return node.inner.unknown.name
    given = dict(zip(node.ids, node.arguments, strict=True))
    return replace_names(node.inner, lambda name: given.get(name.id, name))


def root_in(node: Expr | None) -> Root | None:
    return node.inner if isinstance(node, Closed) and isinstance(node.inner, Root) else None
