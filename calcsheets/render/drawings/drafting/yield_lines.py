"""What the two yield-line patterns share. They are not to scale: lengths are mm of paper, and the web is x = 0."""

from collections.abc import Sequence

from calcsheets.render.drawings.drafting.lettering import Label, Symbol
from calcsheets.render.drawings.drafting.values import Values
from calcsheets.render.drawings.drafting.view import View

EDGE = 17.0  # of the plate or the flange
BOLT_LINE = 9.0
WEB = 0.9  # where the yield lines run along the web, just clear of it
FLANGE = 0.6  # half the thickness of the beam flange or the continuity plate, whose middle is y = 0


def bolt_rows(values: Values) -> tuple[list[float], list[float], list[str], float]:
    """Return the levels of the outer rows and of the inner ones, the name of any pitch between two, and s."""
    if values.choice("kind") == "8ES":
        outer, between, s = [FLANGE + 4.4 + 4.6, FLANGE + 4.4], ["p_b"], 5.0
    else:
        outer, between, s = [FLANGE + 7.0], [], 9.0
    return outer, [-y for y in reversed(outer)], between, s


def mechanism(view: View, top: float, rows: Sequence[float], bottom: float, end: float | None = None) -> None:
    """Add the lines round one bolt row, or a group from its first row to its last, between two level hinges.

    Where the plate stops at `end`, at or short of the upper hinge, that hinge is not there.
    """
    first, last = rows[0], rows[-1]
    stop = top if end is None else end
    corner = WEB + (BOLT_LINE - WEB) * (top - stop) / (top - first)
    lines = [
        [(WEB, bottom), (EDGE, bottom)],
        [(WEB, bottom), (WEB, stop)],
        [(corner, stop), (BOLT_LINE, first), (EDGE, first)],
    ]
    if end is None:
        lines.append([(WEB, top), (EDGE, top)])
    if first == last:
        lines.append([(WEB, bottom), (BOLT_LINE, last)])
    else:
        lines.append([(WEB, bottom), (BOLT_LINE, last), (EDGE, last)])
        lines.append([(BOLT_LINE, first), (WEB, (first + last) / 2), (BOLT_LINE, last), (BOLT_LINE, first)])
    for line in lines:
        for side in (1, -1):
            view.shape([(side * x, y) for x, y in line], "yield")


def finish(view: View, values: Values, rows: Sequence[float], low: float, width: str, *legend: Label) -> None:
    """Add the bolts, their lever arms from the compression flange at `low`, the widths and the legend."""
    view.holes([(x, y) for x in (BOLT_LINE, -BOLT_LINE) for y in rows], 2.0)
    view.chain("top", [(-BOLT_LINE, rows[0]), (BOLT_LINE, rows[0])], Symbol("g"))
    view.chain("bottom", [(-EDGE, low), (EDGE, low)], Symbol(width))
    for number, y in reversed(list(enumerate(rows, 1 if len(rows) == 4 else 0))):
        view.chain("right", [(EDGE, low), (EDGE, y)], Symbol(f"h_{number}"), upright=True)
    start = EDGE + 7 + 6.5 * len(rows)
    view.tags += [((start, 13 - 4 * row), line) for row, line in enumerate([*legend, values.words("Not to scale")])]
    view.shape([(start + 1, -4), (start + 8, -4)], "yield")
    view.tags.append(((start + 9, -4), values.words("Yield line")))
    view.tags.append(((start - 5, low), values.words("Compression flange")))


def pitches(view: View, levels: Sequence[float], *names: str) -> None:
    view.chain("left", [(-EDGE, y) for y in levels], *map(Symbol, names), upright=True)
