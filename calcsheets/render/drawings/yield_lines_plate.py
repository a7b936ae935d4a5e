"""The yield lines of an extended end plate, behind Y_p of AISC 358-16 Tables 6.2 to 6.4."""

from collections.abc import Mapping

from calcsheets.model.record import Step
from calcsheets.render.drawings.drafting import Values, View, schematic, yield_lines
from calcsheets.render.drawings.drafting.yield_lines import EDGE, FLANGE
from calcsheets.render.words import Words


def draw(steps: Mapping[str, Step], words: Words) -> bytes:
    values, view, kind = Values(steps, words), View(), steps["kind"].value
    outer, inner, between, s = yield_lines.bolt_rows(values)
    has_top_hinge = kind != "4E" and values["d_e"] > values["s_p"]
    top = outer[0] + (s + 1.5 if has_top_hinge else 0.7 * s if kind != "8ES" else 4.4)
    hinge = inner[-1] - s
    low = hinge - 4

    view.rectangle(-EDGE, low - 1, EDGE, top)
    view.rectangle(-0.3, low, 0.3, 0 if kind == "4E" else top, "solid")
    for level in (0, low):
        view.rectangle(2 - EDGE, level - FLANGE / 2, EDGE - 2, level + FLANGE / 2, "solid")
    # A pitch longer than s counts as s: the hinge then leaves the flange.
    is_capped = values["p_fi"] > values["s_p"]
    inner_hinge = -FLANGE - (1.2 if is_capped else 0.2)
    yield_lines.mechanism(view, inner_hinge, inner, hinge)
    if kind == "4E":
        for level in (outer[0], FLANGE + 0.2):
            view.shape([(-EDGE, level), (EDGE, level)], "yield")
    elif has_top_hinge:
        yield_lines.mechanism(view, outer[0] + s, outer, FLANGE + 0.2)
    else:  # the outer panel turns about a line at s in the term 1/(2s) of 4ES, and about the end in 1/(2 d_e) of 8ES
        yield_lines.mechanism(view, outer[0] + s if kind == "4ES" else top, outer, FLANGE + 0.2, end=top)

    first = (outer[0] + s, "s_p") if has_top_hinge else (top, "d_e")
    yield_lines.pitches(view, [first[0], *outer, FLANGE], first[1], *between, "p_fo")
    levels = [inner_hinge if is_capped else -FLANGE, *inner, hinge]
    yield_lines.pitches(view, levels, "s_p" if is_capped else "p_fi", *between, "s_p")
    yield_lines.finish(view, values, outer + inner, low, "b_pe", f"{words('End plate')} {kind}")
    return schematic(view)
