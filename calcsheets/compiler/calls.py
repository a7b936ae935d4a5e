"""Fits the arguments of a call to its parameters, and bounds how far a formula grows."""

from calcsheets import limits
from calcsheets.errors import Location, error
from calcsheets.formulas.functions import FUNCTIONS
from calcsheets.language import tree
from calcsheets.language.printing import to_text
from calcsheets.language.tree import Expr


def count_nodes(expression: Expr, at: Location | None) -> int:
    """Return the number of nodes, counted only as far as the limits: calls can multiply them without end."""
    level, size = [expression], 0
    for _ in range(limits.TREE_DEPTH):
        size += len(level)
        below: list[Expr] = []
        for node in level:
            below += tree.children(node)
            if size + len(below) > limits.FORMULA_NODES:
                raise error(f"this formula has more than {limits.FORMULA_NODES} parts", at, "split it into steps")
        if not below:
            return size
        level = below
    raise error(f"this formula is nested deeper than the limit of {limits.TREE_DEPTH}", at, "split it into steps")


def closed_ranges(expression: Expr) -> Expr:
    def depth(node: Expr) -> int:
        return isinstance(node, tree.For) + max(map(depth, tree.children(node)), default=0)

    if depth(expression) > limits.NUMERIC_NESTING:
        message = f"`for` is nested deeper than the limit of {limits.NUMERIC_NESTING}"
        raise error(message, expression.at, "work out an inner part by hand")
    return tree.closed(expression)


def bind(node: tree.Call, parameters: tuple[str, ...]) -> tuple[Expr, ...]:
    """Return the arguments of a call, in the order of the parameters."""
    names = parameters[: len(node.arguments) - len(node.keywords)] + node.keywords
    if len(node.arguments) != len(parameters) or sorted(names) != sorted(parameters):
        hint = f"write `{node.function}({', '.join(parameters)})`"
        hint += ", or `atan2(y, x)` for a direction" if (node.function, len(node.arguments)) == ("atan", 2) else ""
        raise error(f"these arguments do not fit `{node.function}`", node.at, hint)
    given = dict(zip(names, node.arguments, strict=True))
    return tuple(given[name] for name in parameters)


def built_in(node: tree.Call) -> Expr:
    """Return a call of single values with its arguments in order, and with any step to round to written out."""
    word, count, function = node.function, len(node.arguments), FUNCTIONS[node.function]
    if function.repeats:
        if count < len(function.takes) or node.keywords:
            raise error(f"`{word}` needs two or more values", node.at, f"write `{function.usage}`")
        return node
    if function.rounds and count == 2:
        value, step = bind(node, ("x", "step"))
        if "round" in word and isinstance(step, tree.Number) and not step.unit.parts and step.digits.isdigit():
            hint = f"end the line with `show {step.digits} decimals`, or write `{word}(x/step)*step`"
            raise error(f"`{to_text(step)}` could be a step or a number of decimals", step.at, hint)
        count_of_steps = tree.Call(word, (tree.Quotient(value, step, at=node.at),), at=node.at)
        return tree.Product((count_of_steps, step), at=node.at)
    return tree.Call(word, bind(node, tuple(function.takes)), at=node.at)
