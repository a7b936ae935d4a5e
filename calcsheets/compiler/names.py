"""Resolves the names in a formula and writes out the equations that it calls."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

from calcsheets import limits
from calcsheets.compiler.calls import bind, built_in, closed_ranges, count_nodes
from calcsheets.compiler.column_arguments import column_parts, one_row, taken_by_row
from calcsheets.compiler.hints import binds_a_variable, function_hint
from calcsheets.compiler.library import equation_keys
from calcsheets.compiler.lowering import BY_ROW, EACH_ROW, Lowering, cell_name, held_columns
from calcsheets.compiler.radians import with_radians
from calcsheets.compiler.ranges import SPACED, range_cells
from calcsheets.compiler.scope import Equation, Resolved, Scope
from calcsheets.compiler.temperatures import SCALE_FUNCTIONS, fix_fitted_scales, scale_unit, with_offsets
from calcsheets.compiler.unit_names import one_quantity, refuse_clash, with_whole_units
from calcsheets.errors import Location, Problem, error
from calcsheets.formulas.functions import COLUMN_FUNCTIONS, FUNCTIONS, takes_columns
from calcsheets.formulas.types import Checker, Type
from calcsheets.language import statements as st
from calcsheets.language import tree
from calcsheets.language.cautions import Caution, caution
from calcsheets.language.printing import to_text
from calcsheets.language.tree import Expr
from calcsheets.units import Unit


@dataclass(slots=True)
class Resolver:
    """Resolves one statement's formulas. Problems are collected, and the bad name is left with no id."""

    scope: Scope
    problems: list[Problem]
    us_constants: bool = False
    library_equation: Callable[[str], Equation | None] = lambda name: None
    read_file: Callable[[str, Location], bytes] | None = None
    types: dict[str, Type] = field(default_factory=dict)
    lowering: Lowering = field(default_factory=lambda: Lowering({}))
    lookups: dict[tree.Name, tree.Field] = field(default_factory=dict)  # the catalogue values that it needs first
    local: Mapping[str, str] = field(default_factory=dict)  # parameters, or the unknown of `solve`
    clauses: list[str] = field(default_factory=list)
    cautions: list[st.Remark] = field(default_factory=list)
    declared: list[tuple[Expr, Unit]] = field(default_factory=list)
    called: Equation | None = None  # the last call to be written out, which is the outermost
    size: int = 0
    in_equation: bool = False
    has_columns: bool = False  # lowering is skipped for the usual formula, which has none
    has_ranges: bool = False  # nor has it a `for` to close
    system: str = "si"
    value_now: Callable[[Expr, Mapping[tree.Name, tree.Field]], float] | None = None
    guards: list[st.Guard] = field(default_factory=list)  # that a range has the rows that it was compiled with
    range: Expr | None = None  # the last one

    def formula(self, formula: st.Formula) -> Resolved:
        source = with_whole_units(self, formula.expression)
        expression = one_quantity(self, source) or self.expression(source, is_empirical=bool(formula.empirical))
        unit, description, converts = formula.unit, "", False
        if isinstance(source, tree.Call) and self.called and self.called is self.outermost_equation(source):
            unit, description = unit or self.called.body.unit, self.called.body.description
            converts = not formula.unit and self.called.body.converts
        if formula.empirical:
            expression = self.empirical(expression, formula)
        if formula.empirical or self.called:
            fix_fitted_scales(expression, self.types)
        unit = unit or (None if self.in_equation else scale_unit(expression, self.types))
        is_range = (
            isinstance(source, tree.Call) and source.function in tree.RANGES and isinstance(expression, tree.Cells)
        )
        declared, shown = tuple(self.declared), self.range if is_range else None
        return Resolved(expression, unit, description, self.clause, declared, converts, self.has_columns, shown)

    def outermost_equation(self, call: tree.Call) -> Equation | None:
        return self.find_equation(call.function) or self.grid_in(call)

    def grid_in(self, call: tree.Call) -> Equation | None:
        """Return the grid of `interpolate(row, column, C_p)`."""
        match call:
            case tree.Call("interpolate" | "lookup", (_, _, tree.Name(word), *_)) if not self.is_name(word):
                found = self.scope.equations.get(word)
                return found if found and isinstance(found.body.expression, tree.TwoWay) else None
        return None

    @property
    def clause(self) -> str:
        return "; ".join(dict.fromkeys(self.clauses))

    def expression(self, node: Expr, is_empirical: bool = False) -> Expr:
        resolved = self.resolve(with_whole_units(self, node))
        resolved = resolved if self.in_equation else with_offsets(resolved, self.types)
        if not (self.in_equation or is_empirical or self.scope.converts):
            resolved = with_radians(resolved, Checker(self.types))
        self.size += count_nodes(resolved, node.at)
        return resolved if self.in_equation else self.lowered(resolved)  # its columns are known where it is called

    def lowered(self, resolved: Expr) -> Expr:
        resolved = self.lowering.expand_aggregates(resolved) if self.has_columns else resolved
        return closed_ranges(resolved) if self.has_ranges else resolved

    def is_free(self, word: str) -> bool:
        return not self.is_name(word) and word not in self.scope.later

    def is_name(self, word: str) -> bool:
        return word in self.local or word in self.scope.names

    def type_of_name(self, word: str) -> Type | None:
        return self.types.get(self.scope.names[word].id) if word in self.scope.names else None

    def empirical(self, expression: Expr, formula: st.Formula) -> Expr:
        units = {self.name(name).id: unit for name, unit in formula.empirical}
        expression = tree.replace_names(
            expression, lambda name: tree.NumberOf(name, units[name.id], at=name.at) if name.id in units else name
        )
        return tree.InUnit(expression, formula.unit, at=expression.at) if formula.unit else expression

    def resolve(self, node: Expr) -> Expr:
        if isinstance(node, tree.Name):
            word, _, row = node.shown.partition("[")
            if row and word in self.local and self.in_equation:  # the rows of a parameter are not known yet
                index = tree.Number(row[:-1], float(row[:-1]))
                return self.resolve(tree.Call(tree.INDEX, (index, tree.Name(word, at=node.at)), at=node.at))
            return self.name(node)
        if isinstance(node, tree.For):
            return self.over_range(node)
        if (
            isinstance(node, tree.Call)
            and node.function in ("interpolate", "lookup")
            and not self.find_equation(node.function)
        ):
            return self.look_up(node)
        if isinstance(node, tree.Number):
            refuse_clash(self, node)
            return node
        if isinstance(node, tree.InUnit):
            refuse_clash(self, node)
        # As in `0.23/day*t`. One letter is more likely a value that was forgotten.
        if (
            isinstance(node, tree.Quotient)
            and len(getattr(node.bottom, "shown", "")) > 2
            and (rate := one_quantity(self, node))
        ):
            return rate
        self.has_columns |= isinstance(node, tree.Cells | tree.Where)
        if isinstance(node, tree.Call) and node.function == "bolt":
            sizes = (one_quantity(self, part) if isinstance(part, tree.Name) else None for part in node.arguments)
            node = replace(
                node, arguments=tuple(size or part for size, part in zip(sizes, node.arguments, strict=True))
            )
        if isinstance(node, tree.Call) and binds_a_variable(node.function) and not self.find_equation(node.function):
            return self.call(node)  # errors about its variable would only mislead
        resolved = tree.map_children(node, self.resolve)
        return self.call(resolved) if isinstance(resolved, tree.Call) else resolved

    @contextmanager
    def binding(self, variable: tree.Name) -> Iterator[tree.Name]:
        """Let the variable of a `for` hide any other name that is spelt alike."""
        bound, outer = tree.Name(variable.shown, f"{variable.shown} at {variable.at}", at=variable.at), self.local
        self.local = {**outer, bound.shown: bound.id}
        try:
            yield bound
        finally:
            self.local = outer

    def over_range(self, node: tree.For) -> tree.For:
        self.has_ranges, start = True, len(self.declared)
        with self.binding(node.variable) as variable:
            body = self.resolve(node.body)
        inside, ends = self.declared[start:], tuple(map(self.resolve, node.limits))
        # A part that uses the variable has a unit only inside its range.
        for index, (part, unit) in enumerate(inside, start):
            self.declared[index] = tree.For("max", part, variable, ends, at=part.at), unit
        return tree.For(node.operator, body, variable, ends, at=node.at)

    def look_up(self, node: tree.Call) -> Expr:
        mode: tree.GridMode = "lookup" if node.function == "lookup" else "interpolate"
        if mode == "interpolate" and node.keywords[-1:] == ("clamp",):
            if not isinstance(clamp := node.arguments[-1], tree.Truth):
                raise error("`clamp` is either `true` or `false`", clamp.at, "write `clamp = true`")
            mode = "clamp" if clamp.holds else mode
            node = replace(node, arguments=node.arguments[:-1], keywords=node.keywords[:-1])
        if len(node.arguments) != 3:
            hint = f"write `{node.function}(x, X, Y)`, or `{node.function}(row, column, grid)`"
            hint += "" if mode == "lookup" else "; `clamp = true` may follow"
            raise error(f"these arguments do not fit `{node.function}`", node.at, hint)
        if (
            isinstance(table := node.arguments[-1], tree.Name)
            and not self.is_name(table.shown)
            and self.is_reported(table.shown)
        ):
            return table
        if grid := self.grid_in(node):
            keys = tuple(map(self.resolve, node.arguments[:2]))
            found = self.written_out(tree.Call(to_text(node.arguments[2]), keys, at=node.at), grid)
            return replace(found, mode=mode) if isinstance(found, tree.TwoWay) else found
        call = replace(node, arguments=tuple(map(self.resolve, node.arguments)))
        return self.call(replace(call, function=tree.CLAMPED) if mode == "clamp" else call)

    def name(self, node: tree.Name) -> tree.Name:
        word, scope = node.shown, self.scope
        if word in self.local:
            return tree.Name(word, self.local[word], at=node.at)
        if word.endswith("]"):
            return self.cell(node)
        if word in scope.names:
            self.has_columns |= scope.names[word].id in self.lowering.columns
            return tree.Name(word, scope.names[word].id, at=node.at)
        if lookup := self.catalogue_field(node):
            name = tree.Name(word, f"{tree.names_in(lookup)[0]}.{lookup.name}", at=node.at)
            self.types[name.id] = Checker(self.types).type_of(lookup)
            self.lookups.setdefault(name, lookup)
            return name
        if not self.is_reported(word):
            self.problems.append(self.unknown_name(word, node.at))
        return node

    def cell(self, node: tree.Name) -> tree.Name:
        word, _, row = node.shown.removesuffix("]").rpartition("[")
        column = self.name(tree.Name(word, at=node.at))
        if column.id in self.types or word in self.local:
            if not (rows := self.lowering.columns.get(column.id)):
                raise error(
                    f"`{word}` is not a column, so it has no rows", node.at, f"to multiply, write `{word}*{row}`"
                )
            if not 1 <= int(row) <= rows.count:
                raise error(f"`{word}` has no row {row}", node.at, f"its rows run from 1 to {rows.count}")
        return cell_name(column, int(row))

    def owner_of(self, word: str) -> tuple[tree.Name, str]:
        """Return what stands before the last dot of a name, and its kind."""
        owner = word.rpartition(".")[0]
        if owner in self.local or owner not in self.scope.names:
            return tree.Name(owner), ""
        found = self.types.get(name_id := self.scope.names[owner].id)
        return tree.Name(owner, name_id), found.kind if found else "unknown"

    def catalogue_field(self, node: Expr) -> tree.Field | None:
        if not isinstance(node, tree.Name) or "." not in node.shown or node.shown in self.scope.names:
            return None
        owner, kind = self.owner_of(node.shown)
        return tree.Field(owner, node.shown.rpartition(".")[2], at=node.at) if kind in st.ENTRY_KINDS else None

    def is_reported(self, word: str) -> bool:
        if self.owner_of(word)[1] == "unknown":
            return True
        return len(self.problems) > limits.PROBLEMS or bool({"", word.partition(".")[0]} & self.scope.unreadable)

    def unknown_name(self, word: str, at: Location | None) -> Problem:
        owner, kind = self.owner_of(word)
        if kind == "text":
            hint = f'say what it names: `{owner.shown} = section("...")`, `steel("...")` or `bolt("...")`'
            return Problem(f"`{owner.shown}` is only text, so it has no properties", at, hint)
        return self.scope.unknown_name(word, at, self.local)

    def find_equation(self, word: str) -> Equation | None:
        return self.scope.equations.get(word) or self.library_equation(word)

    def call(self, node: tree.Call) -> Expr:
        word = node.function
        if equation := self.find_equation(word):
            return self.written_out(node, equation)
        if word == "by_units":
            si, us = bind(node, ("si", "us"))
            return us if self.us_constants else si
        if word == tree.INDEX:
            index, column = node.arguments
            node = replace(node, arguments=(index, tree.Call("row", (column,), at=node.at), column))
        if takes_columns(node) or word in BY_ROW:
            self.has_columns = True
            return tree.Call(
                word, bind(node, ("X",) if word in BY_ROW else tuple(COLUMN_FUNCTIONS[word].takes)), at=node.at
            )
        if word in tree.RANGES:
            return self.range_cells(node)
        if word in SCALE_FUNCTIONS:
            return tree.Call(word, bind(node, ("T",)), at=node.at)
        if word in FUNCTIONS:
            return built_in(node)
        if word in st.ENTRY_KINDS:
            return self.pick(node)
        if self.is_name(word):
            self.problems.append(Problem(f"a `*` is missing between `{word}` and `(`", node.at, f"write `{word}*(`"))
        elif not self.is_reported(word):
            hint = function_hint(word, [*self.scope.equations, *(equation_keys() if "." in word else ())])
            self.problems.append(Problem(f"unknown function `{word}`", node.at, hint))
        return tree.Name(word, at=node.at)

    def range_cells(self, node: tree.Call) -> tree.Cells:
        node = replace(node, arguments=tuple(map(self.lowered, node.arguments)))
        if not (value_now := self.value_now) or any("?" in name or " " in name for name in tree.names_in(node)):
            raise error("a range cannot rest on a parameter or a variable", node.at, "give it a line of its own")
        if any(map(self.lowering.rows_of, node.arguments)):
            raise error("the ends of a range are single values", node.at, "take one from the column: `max(X)`")
        cells, guards = range_cells(node, Checker(self.types, self.system), lambda rows: value_now(rows, self.lookups))
        self.has_columns = True
        self.range = replace(node, arguments=bind(node, SPACED), keywords=()) if node.function == "spaced" else node
        self.guards += guards
        return cells

    def pick(self, node: tree.Call) -> tree.Pick:
        arguments, keywords, table = list(node.arguments), list(node.keywords), None

        def take(keyword: str) -> tree.Text:
            text = arguments.pop(keywords.index(keyword) - len(keywords))
            keywords.remove(keyword)
            if not (isinstance(text, tree.Text) and self.read_file):
                hint = f'write `{keyword} = "..."`'
                raise error(f"a {keyword} is named in the sheet, in double quotes", node.at, hint)
            return text

        if "table" in keywords:
            file, worksheet = take("table"), take("worksheet").text if "worksheet" in keywords else ""
            assert self.read_file and file.at
            table = (file.text, self.read_file(file.text, file.at), worksheet)
        kind = next(kind for kind in st.ENTRY_KINDS if kind == node.function)
        return tree.Pick(kind, tuple(arguments), tuple(keywords), self.us_constants, table, at=node.at)

    def written_out(self, node: tree.Call, equation: Equation) -> Expr:
        given = dict(zip(("?" + name for name in equation.parameters), bind(node, equation.parameters), strict=True))

        columns = self.lowering.columns
        by_row = taken_by_row(equation.body.expression, given, columns) if self.has_columns else {}
        if not all(by_row.values()):
            self.cautions.append(caution(Caution.PAIRED, to_text(node), node.at or equation.at))
        for parameter in filter(by_row.get, by_row):
            if isinstance(listed := given[parameter], tree.Cells):
                calls = (tuple(cell if each is listed else each for each in node.arguments) for cell in listed.cells)
                return tree.Cells(
                    tuple(self.written_out(replace(node, arguments=each), equation) for each in calls), at=node.at
                )
            if held_columns(equation.body.expression):
                raise error("this equation already works row by row inside", node.at, "split it into steps")

        shown = {part.shown for each in given.values() for part in tree.walk(each) if isinstance(part, tree.Name)}

        def put_in_arguments(part: Expr, is_inside: bool = False) -> Expr:
            """Return the part with the call's arguments, and its place, so that errors point at the caller's line."""
            if isinstance(part, tree.Name) and part.id in given:
                if not (is_inside and by_row.get(part.id)):
                    return given[part.id]
                held = one_row(given[part.id], columns)
                self.types |= {name + EACH_ROW: self.types[name] for name in held_columns(held)}
                return held
            if isinstance(part, tree.For) and part.variable.shown in shown:  # two values must not print alike
                primed = replace(part.variable, shown=part.variable.shown + "'")
                body = tree.replace_names(part.body, lambda name: primed if name.id == primed.id else name)
                part = replace(part, variable=primed, body=body)
            self.has_ranges |= isinstance(part, tree.For)
            if by_row and (inner := column_parts(part)):
                children = (put_in_arguments(child, is_inside or child in inner) for child in tree.children(part))
                return replace(tree.with_children(part, tuple(children)), at=node.at)
            return replace(tree.map_children(part, lambda child: put_in_arguments(child, is_inside)), at=node.at)

        body = equation.body
        expression = put_in_arguments(body.expression)
        self.size += count_nodes(expression, node.at)
        if self.size > limits.SHEET_NODES or len(self.declared) + len(body.declared) > 200:
            raise error("this formula calls too many equations", node.at, "split it into steps")
        self.declared += [(put_in_arguments(part), unit) for part, unit in body.declared]
        self.declared += [(expression, body.unit)] if body.unit else []
        self.clauses += body.clause.split("; ") if body.clause else []
        self.called = equation
        self.has_columns |= body.has_columns
        return expression
