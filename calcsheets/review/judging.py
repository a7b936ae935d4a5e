"""Gives each claim its verdict, following the calculation with the author's own numbers."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import assert_never

from calcsheets.formulas.evaluate import Values, try_evaluate
from calcsheets.formulas.tolerance import compare
from calcsheets.language import tree
from calcsheets.language.tree import Expr, Number
from calcsheets.model import program as op
from calcsheets.model import record as rec
from calcsheets.review import precision
from calcsheets.review.causes.search import CERTAIN, LARGEST_FORMULA, find_cause
from calcsheets.review.claims import Claims
from calcsheets.review.conclusions import conclusions_of
from calcsheets.review.effects import traced
from calcsheets.review.findings import Cause, Finding, Phrase, Review
from calcsheets.review.ledger import Derivation, Ledger, among, rule_of
from calcsheets.review.precision import Span, fits, hull, place, propagated, rounds_to
from calcsheets.review.roots import balanced_roots


def review(program: op.Program, record: rec.Record, claims: Claims) -> Review:
    chain = {name: step.value for name, step in record.steps.items()}
    worked = [name for name in claims.values if name in chain and record.steps[name].role == "step"]
    habit = precision.habit_of((claims.values[name], float(chain[name])) for name in worked)
    walker = _Walker(program, claims, chain)
    ledger = walker.walk(program.operations, Ledger(record, claims.values, habit, tuple(chain), {}), ())
    if balanced := balanced_roots(ledger):  # the steps of a root follow it, so this shows only afterwards
        ledger = walker.walk(program.operations, Ledger(record, claims.values, habit, tuple(chain), balanced), ())
    for name, claim in claims.values.items():
        if name not in ledger.findings:
            ledger.findings[name] = Finding(name, claim, "slip", None, None, Cause(Phrase("unreached")))
    findings = tuple(ledger.findings[name] for name in walker.namesakes if name in ledger.findings)
    conclusions = tuple(conclusions_of(claims.verdicts, ledger))
    return traced(findings, conclusions, ledger)


class _Walker:
    def __init__(self, program: op.Program, claims: Claims, chain: Values) -> None:
        self.claims, self.chain = claims, chain
        self.namesakes: dict[str, list[op.Named]] = defaultdict(list)
        for operation in op.walk(program.operations):
            if isinstance(operation, op.Named):
                self.namesakes[operation.id].append(operation)

    def walk(self, operations: tuple[op.Operation, ...], ledger: Ledger, detour: tuple[str, ...]) -> Ledger:
        """`detour` are the slips that sent the author down this branch."""
        for operation in operations:
            if isinstance(operation, op.Part | op.Column):
                ledger = self.walk(operation.body, ledger, detour)
            elif isinstance(operation, op.Branch):
                ledger = self.branch(operation, ledger, detour)
            elif isinstance(operation, op.Named) and operation.id not in ledger.rules:
                name = operation.id
                if rule := rule_of(operation, ledger.record.steps.get(name), self.namesakes[name]):
                    if name in self.claims.values:
                        _enter_claimed(rule, self.claims.formulas.get(name), ledger, detour)
                    else:
                        _enter_unclaimed(rule, ledger, detour)
                    ledger.rules[name] = rule
            elif not isinstance(operation, op.Simple):
                assert_never(operation)
        return ledger

    def branch(self, branch: op.Branch, ledger: Ledger, detour: tuple[str, ...]) -> Ledger:
        """Where the author's numbers choose another arm than the inputs do, the claims say which was followed."""

        def taken(values: Values) -> tuple[op.Operation, ...]:
            return next((a.body for a in branch.arms if not a.condition or try_evaluate(a.condition, values)), ())

        def faults(outcome: Ledger) -> int:
            return sum(f.verdict == "slip" for f in outcome.findings.values()) - len(outcome.findings)

        own, right = taken(ledger.printed), taken(self.chain)
        if own is right:
            return self.walk(own, ledger, detour)
        deciders = tree.names_in(*(arm.condition for arm in branch.arms if arm.condition))
        slips = ledger.slips_behind(lambda values: id(taken(values)), deciders)
        on_authors_arm = self.walk(own, ledger.copy(), detour + slips)
        return min(on_authors_arm, self.walk(right, ledger, detour), key=faults)


def _enter_unclaimed(rule: Derivation, ledger: Ledger, detour: tuple[str, ...]) -> None:
    name, unit = rule.name, ledger.unit(rule.name)
    printed, kept, rounded, clean = map(rule.compute, ledger.value_sets)
    if rule.is_given:
        step = ledger.record.steps.get(name)
        if isinstance(printed, float) and step and step.role == "lookup":  # tables differ in their last digits
            ledger.spans[name] = precision.Habit(precision.FEWEST_DIGITS).widened((printed, printed), unit)
    elif span := _span(rule, ledger):
        # The first way is the coarsest that is assumed without proof: pi as 3.14.
        if shortened := next(_shortened(rule, ledger), None):
            span = hull(*span, *(_span(shortened[0], ledger) or ()))
        ledger.spans[name] = ledger.habit.widened(span, unit)
        rounded = rounded and ledger.habit.rounded(rounded, unit)
    if origin := tuple(dict.fromkeys(detour + ledger.slips_behind(rule.compute, rule.operands))):
        ledger.origins[name] = origin
    if detour and name in ledger.record.steps:
        clean = ledger.record.steps[name].value
    ledger.enter(name, printed, kept, rounded, clean)


def _enter_claimed(rule: Derivation, theirs: Expr | None, ledger: Ledger, detour: tuple[str, ...]) -> None:
    name, claim = rule.name, ledger.claims[rule.name]
    step = ledger.record.steps.get(name)
    chain = float(step.value) if step else None
    local, kept, _, clean = map(rule.compute, ledger.value_sets)
    finding, span = _judged(Finding(name, claim, "agrees", local, chain), rule, ledger, detour)
    if theirs is not None and not (rule.is_given or rule.search):
        from calcsheets.review.causes.formulas import compare_formulas

        finding = compare_formulas(finding, rule, theirs, ledger)
    if finding.verdict in ("rounding", "slip") and (unsafe := _rounded_the_wrong_way(rule, claim, ledger)):
        finding = replace(finding, cause=unsafe)
    ledger.findings[name] = finding
    value, unit = claim.si, precision.coarse_place(claim, max(precision.FEWEST_DIGITS, min(ledger.habit.digits, 6)))
    if span is None:
        ledger.spans[name] = (value - unit / 2, value + unit / 2)
    else:  # the author went on with the printed number, or with the one that it was rounded from
        ends = [*span, chain] if chain is not None and finding.verdict != "carried" else span
        ledger.spans[name] = hull(value, *(min(max(end, value - unit), value + unit) for end in ends))
    if finding.verdict in ("slip", "carried"):
        ledger.origins[name] = finding.origin or (name,)
    clean = (chain if detour else clean) if name in ledger.origins else value
    ledger.enter(name, value, kept if precision.is_within(kept, claim, unit) else value, value, clean)


def _span(rule: Derivation, ledger: Ledger) -> Span | None:
    return propagated(rule.compute, among(ledger.printed, rule.operands), ledger.spans)


def _judged(finding: Finding, rule: Derivation, ledger: Ledger, detour: tuple[str, ...]) -> tuple[Finding, Span | None]:
    """The verdict, and the span of the unrounded value where the claim's working is known."""
    claim, habit = finding.claim, ledger.habit
    span = _span(rule, ledger)
    follows = fits(span, claim, habit)
    if finding.chain is not None and rounds_to(finding.chain, claim):
        return finding, span if follows else hull(finding.chain)
    origin = tuple(dict.fromkeys(detour + ledger.slips_behind(rule.compute, rule.operands, place(claim) / 2)))
    fair = replace(finding, verdict="carried" if origin else "rounding", origin=origin)
    if follows:
        return fair, span
    if rule.name in ledger.balanced:
        origin = tuple(dict.fromkeys(origin + ledger.balanced[rule.name]))
        return replace(finding, verdict="carried" if origin else "rounding", origin=origin), None
    for shortened, how in _shortened(rule, ledger):
        if fits(shorter := _span(shortened, ledger), claim, habit):
            return replace(fair, cause=Cause(how)), shorter
    if finding.chain is not None and fits(hull(finding.chain), claim, habit):
        return replace(finding, verdict="rounding"), hull(finding.chain)
    for mended, remaining in _with_slips_mended(rule, ledger):
        if fits(mended, claim, habit):
            return replace(finding, verdict="carried" if remaining else "rounding", origin=remaining), mended
    cause, odds = find_cause(rule, claim, ledger)
    if cause and cause.phrase.kind == "rounded":
        return replace(fair, cause=cause), None
    if span and odds < CERTAIN and len(tree.walk(rule.formula)) <= LARGEST_FORMULA and not rule.search:
        allowance = precision.inner_allowance(rule.formula, among(ledger.printed, rule.operands), habit)
        if fits((span[0] - allowance, span[1] + allowance), claim, habit):
            return fair, None
    return replace(finding, verdict="slip", cause=cause), None


def _with_slips_mended(rule: Derivation, ledger: Ledger) -> Iterator[tuple[Span | None, tuple[str, ...]]]:
    """A slip may be a misprint that the author did not go on with. Yields each span, and the slips left in it."""
    tainted = tuple(name for name in rule.operands if name in ledger.origins)
    misprints = [ledger.findings[name] for name in tainted if ledger.origins[name] == (name,)]
    options = [among(ledger.clean, tainted), *({f.name: f.local} for f in misprints if f.local is not None)]
    for mended in filter(None, options):
        spans = among(ledger.spans, rule.operands)
        for name in mended.keys() & spans.keys():
            right, half = mended[name], (spans[name][1] - spans[name][0]) / 2
            claim = ledger.claims.get(name)
            spans[name] = hull(right, precision.to_step(right, place(claim))) if claim else (right - half, right + half)
        left = tuple(dict.fromkeys(slip for name in tainted if name not in mended for slip in ledger.origins[name]))
        yield propagated(rule.compute, among(ledger.printed, rule.operands) | mended, spans), left


def _shortened(rule: Derivation, ledger: Ledger) -> Iterator[tuple[Derivation, Phrase]]:
    """The rule with its constants and its long inputs, such as 6.283185, cut to the few digits that people key in."""
    given = (ledger.rules[name] for name in rule.operands if name in ledger.rules and ledger.rules[name].is_given)
    inputs = {other.name: other.formula for other in given if isinstance(other.formula, Number)}
    for formula, constant, short in precision.short_constants(rule.formula, inputs):
        yield replace(rule, formula=formula), Phrase("rounded", {"part": constant, "used": short})


def _rounded_the_wrong_way(rule: Derivation, claim: Number, ledger: Ledger) -> Cause | None:
    """A size that the sheet rounds up with `ceil`, but the author rounded down; or the reverse with `floor`."""
    step = ledger.record.steps.get(rule.name)
    match step.formula if step else None:
        case tree.Call("ceil" | "floor" as word, (need,)):
            size: Expr = Number("1", 1.0)
        case tree.Product((tree.Call("ceil" | "floor" as word, (tree.Quotient(need, divisor),)), size)):
            if divisor != size:
                return None
        case _:
            return None
    chain = {name: ledger.record.steps[name].value for name in tree.names_in(need, size)}
    needed, increment = map(partial(try_evaluate, values=chain), (need, size))
    if compare(claim.si, ">=" if word == "ceil" else "<=", needed) or abs(claim.si - needed) >= increment:
        return None
    return Cause(Phrase("unsafe", {"adopted": claim, "limit": precision.apart_from(needed, claim)}))
