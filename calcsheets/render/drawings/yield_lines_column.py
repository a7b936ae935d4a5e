"""The yield lines of a column flange at an end plate, behind Y_c of AISC 358-16 Tables 6.5 and 6.6."""

from collections.abc import Mapping

from calcsheets.model.record import Step
from calcsheets.render.drawings.drafting import Values, View, schematic, yield_lines
from calcsheets.render.drawings.drafting.yield_lines import EDGE, FLANGE
from calcsheets.render.words import Words


def draw(steps: Mapping[str, Step], words: Words) -> bytes:
    """The flange is stiffened once the sheet has found the pitches to its continuity plates."""
    values, view = Values(steps, words), View()
    outer, inner, between, s = yield_lines.bolt_rows(values)
    hinge = outer[0] + s
    top, low = hinge + 1.5, -hinge - 4

    for x in (EDGE, -EDGE):
        view.shape([(x, low - 1), (x, top)])
    view.rectangle(-0.3, low - 1, 0.3, top, "solid")
    view.shape([(-EDGE, low), (EDGE, low)], "centre")
    if min(values.optional("p_so"), values.optional("p_si")) > 0:
        view.rectangle(-EDGE, -FLANGE / 2, EDGE, FLANGE / 2, "solid")
        # A pitch longer than s counts as s: the hinge then leaves the plate.
        is_capped = values["p_si"] > values["s_c"]
        inner_hinge = -FLANGE - (1.2 if is_capped else 0.2)
        yield_lines.mechanism(view, hinge, outer, FLANGE + 0.2)
        yield_lines.mechanism(view, inner_hinge, inner, -hinge)
        yield_lines.pitches(view, [hinge, *outer, FLANGE], "s_c", *between, "p_so")
        levels = [inner_hinge if is_capped else -FLANGE, *inner, -hinge]
        yield_lines.pitches(view, levels, "s_c" if is_capped else "p_si", *between, "s_c")
        state = words("stiffened")
    else:
        yield_lines.mechanism(view, hinge, outer + inner, -hinge)
        yield_lines.pitches(view, [hinge, *outer, *inner, -hinge], "s_c", *between, "c", *between, "s_c")
        state = words("unstiffened")
    yield_lines.finish(view, values, outer + inner, low, "b_cf", words("Column flange") + ",", state)
    return schematic(view)
