"""Names the cause of a slip: tries the usual mistakes, and keeps one only if chance is unlikely to explain it.

Thousands are tried, so some will hit a short number by luck. Each hit is therefore weighed: its odds are how
often that very mistake is made, over how often a slip of unknown cause would land on the same printed digits.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations, pairwise
from operator import itemgetter

from calcsheets.formulas.evaluate import Values, try_evaluate
from calcsheets.language import tree
from calcsheets.language.tree import Expr, Number
from calcsheets.review.causes import misreadings
from calcsheets.review.causes.mistakes import SHARES, Mistake, Structure
from calcsheets.review.findings import Cause, Phrase
from calcsheets.review.ledger import Derivation, Ledger, among
from calcsheets.review.precision import (
    FEWEST_DIGITS,
    coarse_place,
    differs,
    figures,
    is_within,
    place,
    replaced,
    to_digits,
    to_step,
    with_hole,
)

LIKELY = (
    4.0  # the least odds at which a cause is offered; a number of three digits, which luck hits so easily, needs more
)
CERTAIN = 100.0  # odds that end the search
LARGEST_FORMULA = 300  # nodes; in a larger one only the result is examined
_UNKNOWN_SHARE = 0.1  # of slips, those whose cause is none of the usual ones
_VALUE_SET_SHARES = (1.0, 0.3, 0.5, 0.1)  # how often an author goes on with each of the ledger's sets of values
_UNCLAIMED_SHARE = 0.5
_CUT_SHARE = 0.2  # of results, those that are cut short and not rounded
_INLINED_NODES = 120
_PIECES = 6  # in which a formula is taken to be monotonic while one part varies


@dataclass(frozen=True, slots=True)
class _Site:
    nodes: tuple[Expr, ...]  # one part, or every use of one name
    mistakes: list[Mistake]
    within: str = ""


@dataclass(frozen=True, slots=True)
class _Hit:
    odds: float
    value: float
    mistake: Mistake
    site: _Site
    formula: Expr
    values: Values


def find_cause(rule: Derivation, claim: Number, ledger: Ledger) -> tuple[Cause | None, float]:
    """Return the likeliest cause, or None, and its odds against chance."""
    hits: list[_Hit] = []
    for formula, owners, values, share in _trials(rule, ledger):
        hits += _Search(rule, claim, ledger, formula, owners, values).hits(share)
        if any(hit.odds >= CERTAIN for hit in hits):
            break
    if not hits:
        return None, 0.0
    best, *others = sorted(hits, key=lambda hit: -hit.odds)
    # Mistakes that come to the very same arithmetic are one explanation, told in different words.
    odds = best.odds + sum(
        hit.odds for hit in others if hit.values is best.values and not differs(hit.value, best.value)
    )
    digits = max(len(figures(claim).rstrip("0")), min(len(figures(claim)), ledger.habit.digits))
    if odds < (LIKELY if digits > FEWEST_DIGITS else 3 * LIKELY):
        return None, odds
    rivals = (_phrase(hit) for hit in others if hit.odds > best.odds / 2 and differs(hit.value, best.value))
    rival = next((phrase for phrase in rivals if phrase != _phrase(best) and phrase.kind != "rounded"), None)
    wrong = replaced(best.formula, dict.fromkeys(map(id, best.site.nodes), best.mistake.new))
    lines = (ledger.substituted(wrong, best.values, digits) for digits in range(max(4, len(figures(claim))), 18))
    reproducing = (line for line in lines if _likelihood(try_evaluate(line, {}), claim, ledger.habit.digits))
    arithmetic = next((line for line in reproducing if tree.children(line)), None)
    return Cause(_phrase(best), arithmetic, best.site.within, rival), odds


def _phrase(hit: _Hit) -> Phrase:
    mistake, node = hit.mistake, hit.site.nodes[0]
    fields = {"part": mistake.part or node, "used": mistake.used or mistake.new}
    if mistake.kind.startswith("operand"):
        fields["operand"] = node
    return Phrase(mistake.kind, fields, "result" if fields["part"] is hit.formula else "")


def _trials(rule: Derivation, ledger: Ledger) -> Iterator[tuple[Expr, dict[int, str], Values, float]]:
    """Yield the formula on each set of numbers that the author may have used; then with unclaimed steps put in."""
    is_opaque = rule.search or len(tree.walk(rule.formula)) > LARGEST_FORMULA
    tried = []
    for values, share in zip(ledger.value_sets, _VALUE_SET_SHARES, strict=True):
        if (operands := among(values, rule.operands)) not in tried and (value := rule.compute(values)) is not None:
            tried.append(operands)
            formula = Number("1", value / (unit := ledger.unit(rule.name)).factor, unit) if is_opaque else rule.formula
            yield formula, {}, values, share
    owners: dict[int, str] = {}
    if tried and not is_opaque and (formula := _inline_unclaimed(rule.formula, ledger, owners)) and owners:
        yield formula, owners, ledger.printed, _UNCLAIMED_SHARE


def _inline_unclaimed(formula: Expr, ledger: Ledger, owners: dict[int, str]) -> Expr:
    """Return the formula with unclaimed steps put in, nearest first. `owners` gets the step of each new node."""
    chosen: set[str] = set()
    queue, size = list(tree.names_in(formula)), 0
    for name in queue:
        rule = ledger.rules.get(name)
        if rule and not (name in chosen or name in ledger.claims or rule.is_given or rule.search):
            size += len(tree.walk(rule.formula))
            if size > _INLINED_NODES or len(chosen) == 8:
                break
            chosen.add(name)
            queue += rule.operands
    done: dict[str, Expr] = {}

    def inline(node: tree.Name) -> Expr:
        if node.id in chosen and node.id not in done:
            done[node.id] = tree.replace_names(ledger.rules[node.id].formula, inline)
            for part in tree.walk(done[node.id]):
                owners.setdefault(id(part), node.id)
        return done.get(node.id, node)

    whole = tree.replace_names(formula, inline)
    # A step that is used many times over can make the formula too large after all.
    if next((True for index, _ in enumerate(tree.walk(whole)) if index > LARGEST_FORMULA), False):
        owners.clear()
    return whole


def _likelihood(value: float | None, claim: Number, digits: int) -> float:
    """Return how surely an author who got `value` would print the claim, for each unit of the claim's last digit."""
    unit = place(claim)
    if value is None or is_within(value, claim, unit / 2):
        return float(value is not None)
    for last in (unit, coarse_place(claim, max(FEWEST_DIGITS, digits))):
        if is_within(value, claim, last / 2):
            return unit / last
        if is_within(value, claim, last * (1 - 1e-6)) and abs(value) > abs(claim.si):
            return _CUT_SHARE * unit / last
    return 0.0


def _chance(right: float, claim: Number) -> float:
    """Return the chance that a slip of unknown cause prints as this claim. 0.1 %, 1 % and 10 % are equally common."""
    # Among round numbers a wrong one is round too: 500 for 450 is one chance in few.
    grain = coarse_place(claim, 1)
    while grain > place(claim) * 1.1 and differs(right, to_step(right, grain)):
        grain /= 10
    if right * claim.si <= 0:
        return 0.02 * grain / max(abs(claim.si), grain)
    distance = max(abs(math.log(claim.si / right)), 1e-12)
    return min(1.0, grain / abs(claim.si) / (12 * min(distance, 2.0)))


class _Search:
    def __init__(
        self, rule: Derivation, claim: Number, ledger: Ledger, formula: Expr, owners: dict[int, str], values: Values
    ) -> None:
        self.rule, self.claim, self.ledger, self.formula, self.owners = rule, claim, ledger, formula, owners
        self.structure, self.neighbours = Structure(ledger, values), misreadings.Neighbours(ledger, values)
        self.values = self.neighbours.values
        self.right = try_evaluate(formula, values)

    def hits(self, share: float) -> Iterator[_Hit]:
        if self.right is None:
            return
        sites = [site for site in self.sites() if site.mistakes]
        totals: dict[str, float] = defaultdict(float)
        for site in sites:
            for mistake in site.mistakes:
                totals[mistake.kind] += mistake.weight
        chance = _UNKNOWN_SHARE * _chance(self.right, self.claim)
        operands = among(self.values, tree.names_in(self.formula))
        for site in sites:
            found = ((m.value or try_evaluate(m.new, self.values), m) for m in site.mistakes)
            ordered = sorted((pair for pair in found if isinstance(pair[0], float)), key=itemgetter(0))
            compute = with_hole(self.formula, site.nodes, operands)
            for index, value in _near(compute, [pair[0] for pair in ordered], self.claim):
                mistake = ordered[index][1]
                if likelihood := _likelihood(value, self.claim, self.ledger.habit.digits):
                    usual = share * SHARES[mistake.kind] * mistake.weight / totals[mistake.kind]
                    yield _Hit(
                        usual * likelihood / max(chance, 1e-300), value, mistake, site, self.formula, self.values
                    )

    def sites(self) -> Iterator[_Site]:
        if not self.owners:
            yield _Site((self.formula,), list(self.in_result()))
        if isinstance(self.formula, Number):
            return
        uses: dict[tuple[str, str], list[Expr]] = defaultdict(list)
        parts = {id(node): node for node in tree.walk(self.formula) if not self.owners or id(node) in self.owners}
        # An extra factor anywhere in a product is one on the whole of it, so only these parts need one.
        wholes = {id(c) for n in parts.values() if isinstance(n, tree.Sum | tree.Call) for c in tree.children(n)}
        exponents = {id(node.exponent) for node in parts.values() if isinstance(node, tree.Power)}
        for key, node in parts.items():
            value, within = try_evaluate(node, self.values), self.owners.get(key, "")
            if not isinstance(value, float) or key in exponents:
                continue
            if isinstance(node, tree.Name):
                uses[node.id, within].append(node)
            yield _Site((node,), list(self.in_part(node, value, key in wholes)), within)
        for (name, within), nodes in uses.items():
            mistakes = list(self.in_operand(name))
            yield _Site(tuple(nodes), mistakes, within)
            if len(nodes) > 1:
                once = [mistake._replace(weight=mistake.weight / len(nodes)) for mistake in mistakes]
                yield from (_Site((node,), once, within) for node in nodes)

    def in_result(self) -> Iterator[Mistake]:
        formula, unit = self.formula, self.ledger.unit(self.rule.name)
        yield from misreadings.result_digit_slips(self.right, self.claim)
        for copy in self.neighbours.instead_of(self.rule.name, "copied", self.right, unit.dimension):
            # One of its own operands is better explained by what was dropped.
            yield copy._replace(weight=copy.weight / 20) if tree.names_in(copy.new)[0] in self.rule.operands else copy
        yield from misreadings.scale_slips(formula, unit, self.ledger.record.system, 3)
        yield Mistake("sign", tree.Negative(formula), 0.5)
        if self.rule.is_given:
            yield from (m for m in misreadings.dropped_digits(self.right, unit, True) if m.kind == "coarse")
            return
        yield from self.neighbours.extra_factors(formula, self.right, 3)
        yield from self.neighbours.extra_terms(formula, self.right, unit.dimension, 1)
        yield from (Mistake("branch", other) for other in self.rule.others)
        names = {node.id: node for node in tree.walk(formula) if isinstance(node, tree.Name)}
        for first, second in combinations(list(names.values())[:12], 2):
            if self.ledger.unit(first.id).dimension == self.ledger.unit(second.id).dimension:
                yield Mistake("swapped", _swap(formula, first, second), part=first, used=second)

    def in_part(self, node: Expr, value: float, is_whole: bool) -> Iterator[Mistake]:
        yield from self.structure.mistakes(node)
        if isinstance(node, Number):
            yield from (m._replace(weight=m.weight / 2) for m in misreadings.digit_slips(node, "operand"))
        if node is self.formula or isinstance(node, tree.Brackets):
            return
        unit = self.structure.unit(node)
        if tree.children(node) and differs(value, to_digits(value, 4, unit)):  # a short part is written down whole
            yield from misreadings.dropped_digits(value, unit, False)
        if isinstance(node, tree.Sum):
            yield from self.neighbours.extra_terms(node, value, unit.dimension, 1)
        if is_whole:
            yield from self.neighbours.extra_factors(node, value, 1)
            if tree.children(node):
                yield from misreadings.scale_slips(node, unit, self.ledger.record.system, 0.5)

    def in_operand(self, name: str) -> Iterator[Mistake]:
        value, unit = self.values[name], self.ledger.unit(name)
        yield from self.neighbours.instead_of(name, "variable", value, unit.dimension)
        if isinstance(number := self.ledger.literal(name, self.values), Number) and not differs(number.si, value):
            yield from misreadings.digit_slips(number, "operand")
        is_unprinted = name not in self.ledger.claims and not self.ledger.rules[name].is_given
        for short in misreadings.dropped_digits(value, unit, True):
            yield short._replace(weight=short.weight * 8) if is_unprinted else short
        yield from misreadings.scale_slips(tree.Name(name, name), unit, self.ledger.record.system, 0.5)
        if value < 0:
            yield Mistake("sign", tree.Negative(tree.Name(name, name)))


def _swap(formula: Expr, first: tree.Name, second: tree.Name) -> Expr:
    return tree.replace_names(formula, lambda name: {first.id: second, second.id: first}.get(name.id, name))


def _near(compute: Callable[[float], float | None], xs: Sequence[float], claim: Number) -> Iterator[tuple[int, float]]:
    """Yield those of the sorted `xs` that bring the formula near the claim, found by bisection."""
    low, high = claim.si - coarse_place(claim), claim.si + coarse_place(claim)
    last = len(xs) - 1
    ends = sorted({last * piece // _PIECES for piece in range(_PIECES + 1)}) if xs else []
    found = {index: compute(xs[index]) for index in ends}
    pending = list(pairwise(ends))
    while pending:
        left, right = pending.pop()
        a, b = found[left], found[right]
        if right - left < 2 or (a is None and b is None):
            continue
        if a is None or b is None or (min(a, b) <= high and max(a, b) >= low):
            middle = (left + right) // 2
            found[middle] = compute(xs[middle])
            pending += [(left, middle), (middle, right)]
    return ((index, value) for index, value in found.items() if value is not None and low <= value <= high)
