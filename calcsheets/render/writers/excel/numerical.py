"""Values that are found numerically: live where cells can follow the engine, and otherwise fixed for what they use."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

from calcsheets.formulas.evaluate import try_evaluate
from calcsheets.formulas.functions.columns import total
from calcsheets.formulas.tolerance import TOLERANCE, close
from calcsheets.language import tree
from calcsheets.language.tree import Expr
from calcsheets.render.writers.excel.book import Cell, Value
from calcsheets.render.writers.excel.catalogue import constant, unchanged
from calcsheets.render.writers.excel.formulas import FormulaWriter
from calcsheets.render.writers.excel.linear import NotSolved, eliminated
from calcsheets.render.writers.excel.origins import Origins
from calcsheets.render.writers.excel.roots import Trials, searched_root
from calcsheets.render.writers.excel.terms import NO_VALUE, Term, all_of, call, digits

# The most parts of formulas that one line may have, in all its rows. A search repeats its own some 120 times.
_IN_TERMS, _IN_SEARCHES = 10_000, 2000
_UNKNOWNS = 12  # of a linear system
_FULL = 100_000  # working cells, after which whatever follows is fixed


class Fixed(NamedTuple):
    node: tree.Closed
    test: str  # holds while nothing that it uses has changed


def _written_out(node: Expr, room: int) -> Expr:
    """Return the formula with the terms of each sum, least and greatest whose steps are constant, if they fit."""
    if isinstance(node, tree.Closed) and isinstance(node.inner, tree.For):
        node = tree.opened(node)
    if not isinstance(node, tree.For):
        return tree.map_children(node, lambda child: _written_out(child, room))
    low, high, *steps = limits = [try_evaluate(limit, {}) for limit in node.limits]
    if node.operator not in ("sum", "min", "max") or None in limits or not any(steps):
        return node
    count = math.floor((high - low) / steps[0] + TOLERANCE) + 1
    if not 0 < count * len(tree.walk(node.body)) <= room:
        return node
    places = (constant(total((low, index * steps[0]))) for index in range(count))
    terms = tuple(_written_out(tree.body_at(node, place), room // count) for place in places)
    return tree.Call(node.operator, (tree.Cells(terms),))


def _size(*nodes: Expr) -> float:
    """Return the number of parts, which is endless if cells cannot work one of them out."""
    parts = [part for node in nodes for part in tree.walk(node)]
    if any(isinstance(part, tree.For | tree.Closed | tree.Pick | tree.Field) for part in parts):
        return math.inf
    return len(parts) + sum(len(row) for part in parts if isinstance(part, tree.TwoWay) for row in part.cells)


def _linear_root(trials: Trials, root: tree.Root, now: Value, scale: float) -> str | None:
    try:
        found, is_met = eliminated(trials)
    except NotSolved:
        return None
    if not (isinstance(now, float) and close(found[root.index].value, now * scale)):
        return None
    tests = [is_met]
    for unknown, (cell, _) in zip(root.system.unknowns, found, strict=True):
        if unknown.span[1:]:
            bounds = [trials.formulas.short(bound, 1.0).text for bound in unknown.span]
            tests += [f"{cell}>={call('MIN', *bounds)}", f"{cell}<={call('MAX', *bounds)}"]
    return call("IF", all_of(tests), Term(found[root.index].cell).to(scale).text, NO_VALUE)


@dataclass(slots=True)
class Numerical:
    origins: Origins
    rows: int = 1  # of the line that is being written
    fixed: list[Fixed] = field(default_factory=list)  # in that line

    def room(self, most: int, formulas: FormulaWriter) -> int:
        return most // self.rows if len(formulas.book.working) < _FULL else 0

    def term(self, node: tree.Closed, formulas: FormulaWriter, wanted: float | None) -> Term:
        scale = wanted or 1.0
        if isinstance(node.inner, tree.Root):
            if formula := self.root(node.inner, formulas.value(node, scale), scale, formulas):
                return Term(formula, scale)
        elif _size(terms := _written_out(node, self.room(_IN_TERMS, formulas))) < math.inf:
            return formulas.term(terms, wanted)
        return self.fix(node, scale, formulas)

    def root(self, root: tree.Root, now: Value, scale: float, formulas: FormulaWriter) -> str | None:
        system, room = root.system, self.room(_IN_SEARCHES, formulas)
        steps = [(name, _written_out(step, room)) for name, step in system.steps]
        equations = [
            tree.Comparison(tuple(_written_out(side, room) for side in each.sides), each.relations)
            for each in system.equations
        ]
        size = _size(*equations, *(step for _, step in steps))
        is_plain = size < math.inf and self.rows == 1 and not system.is_block
        if size > room and not is_plain:
            return None
        if len(system.unknowns) == 1 and root.unknown.span[1:]:
            trials = Trials(formulas, {root.unknown.name.id: scale}, equations, steps)
            return searched_root(trials, root.unknown.span, now)
        trials = Trials(formulas, {each.name.id: 1.0 for each in system.unknowns}, equations, steps)
        return _linear_root(trials, root, now, scale) if len(system.unknowns) <= _UNKNOWNS else None

    def fix(self, node: tree.Closed, scale: float, formulas: FormulaWriter) -> Term:
        def is_same(argument: Expr) -> Cell:
            if (now := try_evaluate(argument, formulas.values)) is None:
                test = f'IFERROR(({formulas.term(argument).text})&""="",TRUE)'
            else:
                test = f"IFERROR({formulas.term(unchanged(argument, now)).text},FALSE)"
            return Cell(True, formulas.guard.around(test, "TRUE"))

        self.origins.freeze(node)
        tests = list(map(is_same, node.arguments))
        test = call("AND", formulas.book.range_aside(tests)) if tests else "TRUE"
        self.fixed.append(Fixed(node, test))
        value = formulas.value(node, scale)
        return Term(call("IF", test, digits(value), NO_VALUE) if isinstance(value, float) else NO_VALUE, scale)
