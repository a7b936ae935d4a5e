"""A precedence parser for formulas. `quantities.py` reads numbers and units.

expression  = conditional ["where" or]
conditional = or ["if" or "else" conditional]
or          = and {"or" and}
and         = negation {"and" negation}
negation    = "not" negation | sum {("<" | "<=" | ">" | ">=" | "==" | "!=") sum}
sum         = product {("+" | "-") product}
product     = signed {("*" | "/") signed}
signed      = ("+" | "-") signed | atom ["^" signed]
atom        = NUMBER [unit] | TEXT | "pi" | "true" | "false" | NAME ["[" sum ["to" NUMBER] "]"]
            | NAME "(" [arguments] ")" | OPERATOR "(" expression range {[","] range} ")"
            | "(" expression ")" [unit] | "[" conditional {"," conditional} "]" [unit]
arguments   = [NAME "="] expression {"," [NAME "="] expression}
range       = "for" NAME "from" sum "to" sum ["step" sum]
"""

from collections.abc import Callable
from dataclasses import replace
from typing import get_args

from calcsheets import limits
from calcsheets.errors import CalcsheetsError, Location, error
from calcsheets.language import tree
from calcsheets.language.mistakes import IF_HINT, MATRIX_HINT, RANGE_HINT, missing_sign, separated_number
from calcsheets.language.quantities import is_unit, negated, read_attached_unit, read_number
from calcsheets.language.tokens import Cursor, Token, tokenize
from calcsheets.language.tree import Expr
from calcsheets.units import ONE

RELATIONS = ("<", "<=", ">", ">=", "==", "!=")
CONSTANTS = ("pi", "π", "true", "false")
OPERATOR_WORDS = ("and", "or", "not", "if", "elif", "else")
# These may follow a formula. Anywhere else they are ordinary names.
FOLLOWERS = frozenset(
    {*OPERATOR_WORDS, "with", "between", "claim", "show", "to", "step", "where", "against", "from", "as", "decimal"}
    | {"for", "near"}
)
OPERATORS: tuple[tree.Operator, ...] = get_args(tree.Operator)


def parse_expression(text: str, at: Location) -> Expr:
    cursor = Cursor(tokenize(text, at.file, at.line)[0], at)
    expression = read_expression(cursor)
    expect_end(cursor)
    return expression


def read_expression(cursor: Cursor) -> Expr:
    return _Parser(cursor).selection()


def is_new_name(word: str) -> bool:
    is_word = word[:1].isalpha() and word.replace("'", "").isidentifier() and len(word) <= limits.NAME_LENGTH
    return is_word and word not in CONSTANTS + OPERATOR_WORDS


def read_new_name(cursor: Cursor) -> str:
    token = cursor.expect_kind("name", "a name")
    if token.text in CONSTANTS + OPERATOR_WORDS or not token.text[0].isalpha():
        raise error(f"`{token.text}` is part of the language and cannot be a name", token.at, "choose another name")
    if "." in token.text:
        hint = "to change a used sheet's input, pass it in the brackets of `use`"
        raise error("a new name cannot hold a dot", token.at, hint)
    return token.text


def read_sum(cursor: Cursor) -> Expr:
    """A formula without comparisons or `and`, for places where those words belong to the statement."""
    return _Parser(cursor).sum()


def read_range(cursor: Cursor) -> tuple[tree.Name, tuple[Expr, ...]]:
    return _Parser(cursor).range()


def read_arguments(cursor: Cursor) -> tuple[tuple[Expr, ...], tuple[Token, ...]]:
    return _Parser(cursor).arguments()


def expect_end(cursor: Cursor) -> None:
    if cursor.sees(")"):
        raise error("this `)` closes no bracket", cursor.peek().at, "remove it, or add its `(`")
    if cursor.sees("="):
        hint = "assign one name a line; to compare two values write `==`"
        raise error("a second `=` cannot stand here", cursor.peek().at, hint)
    if cursor.peek().kind != "end":
        hints = {
            "for": f"put it inside the brackets of `sum`, `integral`, `max` or `min`; {RANGE_HINT}",
            "to": "a range stands on a line of its own: `n = 1 to 19 step 2`",
            ":": "for a column of values, write `n = 1 to 19 step 2`",
        }
        raise cursor.unexpected("the end of the statement", hints.get(cursor.peek().text, "start a comment with `#`"))


class _Parser:
    def __init__(self, cursor: Cursor) -> None:
        self.cursor = cursor
        self.depth = 0

    def nested(self, read: Callable[[], Expr], levels: int = 1) -> Expr:
        self.depth += levels
        if self.depth > limits.NESTING:
            message = f"this formula is nested deeper than the limit of {limits.NESTING}"
            raise error(message, self.cursor.peek().at, "split it into steps")
        expression = read()
        self.depth -= levels
        return expression

    def selection(self) -> Expr:
        inner = self.conditional()
        if not self.cursor.sees("where"):
            return inner
        at = self.cursor.take().at
        return tree.Where(inner, self.logic("or"), at=at)

    def conditional(self) -> Expr:
        then = self.logic("or")
        if not self.cursor.sees("if"):
            return then
        at = self.cursor.take().at
        condition = self.logic("or")
        self.cursor.expect("else", "write `a if condition else b`")
        return tree.Conditional(condition, then, self.nested(self.conditional), at=at)

    def logic(self, word: tree.Connective) -> Expr:
        parts = [self.logic("and") if word == "or" else self.negation()]
        if not self.cursor.sees(word):
            return parts[0]
        at = self.cursor.peek().at
        while self.cursor.accept(word):
            parts.append(self.logic("and") if word == "or" else self.negation())
        return tree.Logic(word, tuple(parts), at=at)

    def negation(self) -> Expr:
        if self.cursor.sees("not"):
            at = self.cursor.take().at
            return tree.Not(self.nested(self.negation), at=at)
        sides, relations = [self.sum()], []
        at = self.cursor.peek().at
        while self.cursor.sees(*RELATIONS):
            relations.append(self.cursor.take().text)
            sides.append(self.sum())
        return tree.Comparison(tuple(sides), tuple(relations), at=at) if relations else sides[0]

    def sum(self) -> Expr:
        terms, signs = [self.product()], [1]
        at = self.cursor.peek().at
        while self.cursor.sees("+", "-"):
            signs.append(1 if self.cursor.take().text == "+" else -1)
            terms.append(self.product())
        return tree.Sum(tuple(terms), tuple(signs), at=at) if len(terms) > 1 else terms[0]

    def product(self) -> Expr:
        """`a*b/c*d/e` becomes (a*b)/c times d/e, which is how it is written by hand."""
        at = self.cursor.peek().at
        done: list[Expr] = []
        run = [self.signed()]
        divisions = 0
        while self.cursor.sees("*", "/"):
            sign = self.cursor.take()
            if sign.text == "/":
                divisions += 1
                bottom = self.nested(lambda: self.signed(opens_term=False), divisions)
                run = [tree.Quotient(_product(run, at), bottom, at=sign.at)]
            else:
                if divisions:
                    done, run, divisions = done + run, [], 0
                run.append(self.signed())
        following = self.cursor.peek()
        if (following.kind in ("number", "name") or self.cursor.sees("(")) and following.text not in FOLLOWERS:
            raise separated_number(self.cursor) or missing_sign(self.cursor)
        factors = done + run
        return _product(factors, self.cursor.span(at)) if len(factors) > 1 else factors[0]

    def signed(self, opens_term: bool = True) -> Expr:
        if not self.cursor.sees("-", "+"):
            return self.power(opens_term)
        sign = self.cursor.take()
        inner = self.nested(lambda: self.signed(opens_term))
        if sign.text == "+":
            return inner
        if isinstance(inner, tree.Number) and not inner.digits.startswith("-"):
            return replace(negated(inner), at=self.cursor.span(sign.at))
        return tree.Negative(inner, at=self.cursor.span(sign.at))

    def power(self, opens_term: bool) -> Expr:
        base = self.atom(opens_term)
        if not self.cursor.sees("^"):
            return base
        at = self.cursor.take().at
        return tree.Power(base, self.nested(self.exponent), at=at)

    def exponent(self) -> Expr:
        """Like `signed`, but a number here never takes a unit or joins a fraction."""
        cursor = self.cursor
        sign = "-" if cursor.sees("-") else ""
        token = cursor.peek(len(sign))
        if token.kind != "number" or cursor.sees("^", ahead=len(sign) + 1):
            return self.signed(opens_term=False)
        cursor.index += len(sign) + 1
        if is_unit(cursor):
            hint = f"bracket the power, as in `(2^3) {cursor.peek().text}`, or write the missing `*`"
            raise error("an exponent cannot have a unit", cursor.peek().at, hint)
        return tree.Number(sign + token.text, float(sign + token.text), at=token.at)

    def atom(self, opens_term: bool) -> Expr:
        cursor = self.cursor
        token = cursor.peek()
        if token.kind == "number":
            number = read_number(cursor, opens_term)
            if cursor.sees(",") and (failure := separated_number(cursor)):
                raise failure
            return number
        if token.kind == "text":
            return tree.Text(cursor.take().text, at=token.at)
        if cursor.accept("("):
            inner = self.nested(self.selection)
            self.close(token)
            unit, words = read_attached_unit(cursor)
            if unit is not ONE:
                return tree.InUnit(inner, unit, words, at=cursor.span(token.at))
            return tree.Brackets(inner, at=cursor.span(token.at))
        if cursor.accept("["):
            return self.column(token)
        if token.kind != "name" or token.text in OPERATOR_WORDS:
            raise cursor.unexpected("a value", IF_HINT if token.text == "if" else "write a number, a name or a bracket")
        cursor.take()
        if token.text in CONSTANTS:
            return tree.Pi(at=token.at) if token.text in ("pi", "π") else tree.Truth(token.text == "true", at=token.at)
        if cursor.sees("("):
            return self.call(token)
        if cursor.sees("[") and cursor.peek().joined:
            return self.cell(token)
        return tree.Name(token.text, at=token.at)

    def cell(self, name: Token) -> Expr:
        cursor = self.cursor
        opening = cursor.take()
        row = cursor.peek() if cursor.peek().text.isdigit() and cursor.sees("]", ahead=1) else None
        index = self.nested(self.sum)
        if cursor.sees(",") or (cursor.sees("]") and cursor.sees("[", ahead=1)):
            raise error("a column has one index", opening.at, MATRIX_HINT)
        if cursor.sees(":", "to"):
            return self.rows(name, index)
        if isinstance(index, tree.Number) and not row:
            hint = f"write `{name.text}[1]` or `last({name.text})`; to multiply, write `{name.text}*(...)`"
            raise error("a row is named by a whole number", opening.at, hint)
        cursor.expect("]", f"name one row, as in `{name.text}[i + 1]`")
        if row:
            return tree.Name(f"{name.text}[{int(row.text)}]", at=cursor.span(name.at))
        return tree.Call(tree.INDEX, (index, tree.Name(name.text, at=name.at)), at=cursor.span(name.at))

    def rows(self, name: Token, start: Expr) -> tree.Cells:
        """`X[2 to 4]` is `[X[2], X[3], X[4]]`."""
        cursor, first = self.cursor, start.digits if isinstance(start, tree.Number) else ""
        last = cursor.peek(1).text if cursor.sees("to") and cursor.sees("]", ahead=2) else ""
        if not (first.isdigit() and last.isdigit() and int(first) <= int(last) <= limits.ROWS):
            hint = f"write `{name.text}[2 to 4]`, or `{name.text} where i <= row({name.text}) <= j`"
            raise error("several rows are named by two whole numbers, the lower first", cursor.peek().at, hint)
        cursor.index += 3
        at = cursor.span(name.at)
        return tree.Cells(
            tuple(tree.Name(f"{name.text}[{row}]", at=at) for row in range(int(first), int(last) + 1)), at=at
        )

    def range(self) -> tuple[tree.Name, tuple[Expr, ...]]:
        cursor = self.cursor
        cursor.expect("for")
        at = cursor.peek().at
        variable = tree.Name(read_new_name(cursor), at=at)
        cursor.expect("from", f"write `for {variable.shown} from a to b`; over the rows of a column, write `sum(X*Y)`")
        low = self.nested(self.sum)
        cursor.expect("to", RANGE_HINT)
        high = self.nested(self.sum)
        return variable, (low, high, self.nested(self.sum)) if cursor.accept("step") else (low, high)

    def over_ranges(self, name: Token, body: Expr) -> Expr:
        """The first range is the inner one, as in dx dy, unless the limits of the next use its variable."""
        cursor = self.cursor
        operator = next((each for each in OPERATORS if each == name.text), None)
        if not operator:
            raise error(f"`{name.text}` cannot run over a range", name.at, f"write one of {', '.join(OPERATORS)}")
        ranges: list[tuple[tree.Name, tuple[Expr, ...]]] = []
        while cursor.sees("for") or (cursor.sees("for", ahead=1) and cursor.accept_any((",", "and"))):
            variable, limits_ = self.range()
            uses = {node.shown for limit in limits_ for node in tree.walk(limit) if isinstance(node, tree.Name)}
            place = next((index for index, (other, _) in enumerate(ranges) if other.shown in uses), len(ranges))
            ranges.insert(place, (variable, limits_))
            if len(ranges) > (1 if operator.startswith("arg") else limits.NUMERIC_NESTING):
                raise error(f"`{operator}` cannot take this many ranges", variable.at, "split it into steps")
        cursor.expect(")", RANGE_HINT)
        for variable, limits_ in ranges:
            if operator == "integral" and limits_[2:]:
                raise error("an integral takes no step", limits_[2].at, "leave it out, or write `sum`")
            step = (tree.Number("1", 1.0),) if operator == "sum" and not limits_[2:] else ()
            body = tree.For(operator, body, variable, limits_ + step, at=cursor.span(name.at))
        return body

    def call(self, name: Token) -> Expr:
        if self.cursor.holds_in_brackets("for"):
            self.cursor.take()
            body = self.nested(self.selection)
            if self.cursor.sees("for") or self.cursor.sees("for", ahead=1):
                return self.over_ranges(name, body)
            raise self.cursor.unexpected("`for`", RANGE_HINT)
        try:
            arguments, keywords = self.arguments()
        except CalcsheetsError:
            if name.text.lower() == "if":
                raise error(f"unknown function `{name.text}`", name.at, IF_HINT) from None
            raise
        return tree.Call(name.text, arguments, tuple(word.text for word in keywords), at=self.cursor.span(name.at))

    def column(self, opening: Token) -> tree.Cells:
        cursor = self.cursor
        if cursor.sees("["):
            raise error("there are no matrices", opening.at, MATRIX_HINT)
        cells = self.listed()
        if cursor.sees("for", "to", ":"):
            hint = "make a column with `n = 1 to 19 step 2`, and write the formula on it: it works row by row"
            raise error("a column is listed value by value", cursor.peek().at, hint)
        if cursor.sees("]") and not isinstance(cells[-1], tree.Leaf):
            raise error("square brackets make a column", opening.at, "to group a formula, use round brackets")
        while cursor.accept(",") and not cursor.sees("]"):
            cells += self.listed()
            if len(cells) > limits.ROWS:
                raise error(f"a column holds up to {limits.ROWS} rows", opening.at, "split it, or leave rows out")
        cursor.expect("]", "separate the values with commas, and close the column")
        unit, words = read_attached_unit(cursor)
        for index, cell in enumerate(cells if unit is not ONE else ()):
            if not isinstance(cell, tree.Number) or cell.unit.parts:
                raise error("a unit after a column needs plain numbers in it", cell.at, "give each value its own unit")
            cells[index] = replace(cell, unit=unit, unit_words=words)
        return tree.Cells(tuple(cells), at=cursor.span(opening.at))

    def listed(self) -> list[Expr]:
        """Return the next value of a list, or the rows that it takes from a column."""
        is_of_column = self.cursor.peek().kind == "name"
        value = self.nested(self.conditional)
        return list(value.cells) if is_of_column and isinstance(value, tree.Cells) else [value]

    def arguments(self) -> tuple[tuple[Expr, ...], tuple[Token, ...]]:
        cursor = self.cursor
        opening = cursor.expect("(")
        arguments: list[Expr] = []
        keywords: list[Token] = []
        while not cursor.sees(")"):
            if cursor.peek().kind == "name" and cursor.sees("=", ahead=1):
                if any(keyword.text == cursor.peek().text for keyword in keywords):
                    raise error(f"`{cursor.peek().text}` is given twice", cursor.peek().at, "remove one")
                keywords.append(cursor.take())
                cursor.take()
            elif keywords:
                raise cursor.unexpected("`name = value`", "after one named argument, name the rest too")
            arguments.append(self.nested(self.selection))
            if not cursor.accept(","):
                break
        self.close(opening)
        return tuple(arguments), tuple(keywords)

    def close(self, opening: Token) -> None:
        if self.cursor.peek().kind == "end":
            raise error("this `(` is never closed", opening.at, "add its `)`")
        self.cursor.expect(")")


def _product(factors: list[Expr], at: Location) -> Expr:
    return tree.Product(tuple(factors), at=at) if len(factors) > 1 else factors[0]
