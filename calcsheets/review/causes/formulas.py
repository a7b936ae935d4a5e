"""Says how an author's formula differs from the sheet's. SymPy is loaded only if the two are written differently."""

from dataclasses import replace

from calcsheets.formulas.evaluate import try_evaluate
from calcsheets.formulas.rounding import shown_number
from calcsheets.language import tree
from calcsheets.language.tree import Expr, Number
from calcsheets.review.causes.mistakes import working_units
from calcsheets.review.findings import Cause, Finding, Phrase
from calcsheets.review.ledger import Derivation, Ledger
from calcsheets.review.precision import fits, hull
from calcsheets.units import ONE, Unit

_WRITTEN_OUT = 6  # steps that one formula may name where the other writes them out


def compare_formulas(finding: Finding, rule: Derivation, theirs: Expr, ledger: Ledger) -> Finding:
    """Return the finding with the differences; they become a slip's cause if the author's formula gives the claim."""
    ours = rule.formula
    if not any(isinstance(node, tree.Conditional) for node in tree.walk(theirs)):
        ours = _branch_taken(ours, ledger)
    theirs = _with_units_of(ours, theirs)
    if _bare(ours) == _bare(theirs) or not tree.names_in(theirs) or not _is_arithmetic(theirs, ledger):
        return finding
    from calcsheets.review.causes.differences import differences

    found = differences(*_in_the_same_names(ours, theirs, ledger))
    finding = replace(finding, differences=found)
    if not found or finding.verdict == "agrees" or _reproduce_claim(ours, finding.claim, ledger):
        return finding
    line = _reproduce_claim(theirs, finding.claim, ledger)
    return replace(finding, verdict="slip", cause=Cause(Phrase("formula"), line), origin=()) if line else finding


def _is_arithmetic(formula: Expr, ledger: Ledger) -> bool:
    """Return whether it works on numbers alone."""
    if isinstance(formula, tree.Name):
        return isinstance(ledger.printed.get(formula.id, 0.0), float)
    if isinstance(formula, tree.Text | tree.Truth | tree.Condition | tree.Conditional):
        return False
    return all(_is_arithmetic(child, ledger) for child in tree.children(formula))


def _branch_taken(node: Expr, ledger: Ledger) -> Expr:
    while isinstance(node, tree.Conditional):
        node = node.then if try_evaluate(node.condition, ledger.printed) else node.otherwise
    return tree.map_children(node, lambda child: _branch_taken(child, ledger))


def _bare(node: Expr) -> Expr:
    node = tree.unbracketed(node)
    return tree.Name("", node.id) if isinstance(node, tree.Name) else tree.map_children(node, _bare)


def _with_units_of(ours: Expr, theirs: Expr) -> Expr:
    """Return `theirs` with the units that people leave out: `- 3` is the sheet's `- 3 mm`."""
    parts = tree.walk(ours)
    numbers = {
        n.magnitude: n for n in sorted((n for n in parts if isinstance(n, Number)), key=lambda n: not n.unit.parts)
    }
    taken = {n.inner.id: n.unit for n in parts if isinstance(n, tree.NumberOf) and isinstance(n.inner, tree.Name)}

    def add_units(node: Expr) -> Expr:
        if isinstance(node, Number) and not node.unit.parts:
            return numbers.get(node.magnitude, node)
        if isinstance(node, tree.Name) and node.id in taken:
            return tree.NumberOf(node, taken[node.id])
        return tree.map_children(node, add_units)

    theirs = add_units(theirs)
    is_empirical = isinstance(ours, tree.InUnit) and not isinstance(theirs, tree.InUnit)
    return tree.InUnit(theirs, ours.unit) if is_empirical and isinstance(ours, tree.InUnit) else theirs


def _in_the_same_names(ours: Expr, theirs: Expr, ledger: Ledger) -> tuple[Expr, Expr]:
    """Return both, with the steps that only one names written out, as far as that brings them closer."""

    def strangers(pair: tuple[Expr, Expr]) -> set[str]:
        return set(tree.names_in(pair[0])) ^ set(tree.names_in(pair[1]))

    def written_out(formula: Expr, rule: Derivation) -> Expr:
        inner = _branch_taken(rule.formula, ledger)
        return tree.replace_names(formula, lambda name: inner if name.id == rule.name else name)

    best = pair = (ours, theirs)
    for _ in range(_WRITTEN_OUT):
        names = strangers(pair)
        rules = [rule for name, rule in ledger.rules.items() if name in names and not (rule.is_given or rule.search)]
        if not rules:
            break
        pairs = [(written_out(pair[0], rule), written_out(pair[1], rule)) for rule in reversed(rules)]
        pair = min(pairs, key=lambda option: len(strangers(option)))
        best = min(best, pair, key=lambda option: len(strangers(option)))
    return best


def _reproduce_claim(formula: Expr, claim: Number, ledger: Ledger) -> Expr | None:
    """Return the arithmetic by which a formula gives the claim: in bare numbers, if its dimension is wrong."""
    system = ledger.record.system

    def bare(node: Expr, index: int) -> Expr:
        if isinstance(node, Number) and (units := working_units(node.unit.dimension, system)):
            return shown_number(node.si / units[index % len(units)].factor, ONE, 10)
        return tree.map_children(node, lambda child: bare(child, index))

    for values in ledger.value_sets:
        line = ledger.substituted(formula, values)
        units: tuple[Unit, ...] = working_units(claim.unit.dimension, system)
        in_numbers = (bare(line, index) for index in range(len(units)))
        for option in (line, *(tree.InUnit(n, u) if u.parts else n for n, u in zip(in_numbers, units, strict=True))):
            if isinstance(value := try_evaluate(option, {}), float) and fits(hull(value), claim, ledger.habit):
                return option
    return None
