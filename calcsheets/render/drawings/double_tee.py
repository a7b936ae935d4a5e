"""The double-tee connection."""

from collections.abc import Mapping

from calcsheets.model.record import Step
from calcsheets.render.drawings.drafting import (
    DETAIL,
    SKETCH,
    Aim,
    Values,
    View,
    either_flange,
    moment_frame,
    steelwork,
    to_scale,
    web_plate,
)
from calcsheets.render.words import Words


def draw(steps: Mapping[str, Step], words: Words) -> bytes:
    values = Values(steps, words)
    rows = [[_elevation(values, True), web_plate.alone(values)], [_plan(values), _tee_flange(values)]]
    return to_scale(rows, values, DETAIL)


def sketch(steps: Mapping[str, Step], words: Words) -> bytes:
    values = Values(steps, words)
    return to_scale([[_elevation(values, False)]], values, SKETCH)


def _columns(values: Values) -> list[float]:
    """Return the lines of tension bolts, across the column's flange."""
    inner = values["g_ic"] / 2
    half = [inner, inner + values["s_tb"]] if values["n_tb"] > 4 else [inner]
    return sorted(half + [-x for x in half])


def _elevation(values: Values, is_detail: bool) -> View:
    parts, rows, words = View(), moment_frame.bolt_rows(values, "n_vb", "s_vb"), values.words
    face, t_st, t_ft, l_t = values["d"] / 2, values["t_st"], values["t_ft"], values["l_t"]
    stem, half, row = face + t_st / 2, values["b_ft"] / 2, values["g_tb"] / 2
    tee = [(0, half), (t_ft, half), (t_ft, t_st / 2), (l_t, t_st / 2)]
    tee += [(x, -y) for x, y in reversed(tee)]
    outer_heads = []
    for side in (1, -1):
        parts.shape([(x, side * stem + y) for x, y in tee], "plate")
        if "l_pz" in values:
            parts.rectangle(t_ft, side * face, l_t, side * (face + t_st), "hatch")
        heads = moment_frame.flange_bolts(parts, values, rows, side, t_st, "d_vb")
        for y in (side * (stem - row), side * (stem + row)):
            head = steelwork.bolt_side(parts, (t_ft, y), (-values["t_cf"], y), values["d_tb"])
        outer_heads.append(Aim(*head, 1, side))
    moment_frame.bolt_chain(parts, values, heads, "s_vb", (l_t, -face - t_st))
    parts.callout(outer_heads, values.bolts("n_tb", "d_tb", groups=2))
    parts.callout(
        either_flange(l_t, face + t_st, 0),
        words("2 tees from {section}", section=values.text("tee")) if "tee" in values else "",
        values.bolts("n_vb", "d_vb", groups=2),
    )
    web_plate.on_beam(parts, values)
    return moment_frame.elevation(values, parts, values["l_gap"], stem, stem + half, is_detail)


def _tee_flange(values: Values) -> View:
    view, columns = View(values.words("Flange of a tee"), values.holes("d_tht")), _columns(values)
    side, top, row = values["W_T"] / 2, values["b_ft"] / 2, values["g_tb"] / 2
    view.rectangle(-side, -top, side, top, "plate")
    view.rectangle(-side, -values["t_st"] / 2, side, values["t_st"] / 2, "solid")
    view.holes([(x, y) for x in columns for y in (row, -row)], values["d_tht"])
    margin, outer = values.figure(side - columns[-1]), [values.size("s_tb")] if len(columns) > 2 else []
    stations = [(-side, top), *((x, row) for x in columns), (side, top)]
    view.chain("top", stations, margin, *outer, values.size("g_ic"), *outer, margin)
    view.chain("bottom", [(-side, -top), (side, -top)], values.size("W_T"))
    view.chain("right", [(columns[-1], -row), (columns[-1], row)], values.size("g_tb"))
    view.chain("right", [(side, -top), (side, top)], values.size("b_ft"))
    return view


def _plan(values: Values) -> View:
    parts, rows, flange, gap = (
        View(),
        moment_frame.bolt_rows(values, "n_vb", "s_vb"),
        values["b_f"] / 2,
        values["l_gap"],
    )
    root, line, l_t, t_ft = values["W_T"] / 2, values["g_vb"] / 2, values["l_t"], values["t_ft"]
    tip = min(root, flange)
    stem = [(t_ft, root), (rows[0], root), (l_t, tip)]
    parts.shape(stem + [(x, -y) for x, y in reversed(stem)], "plate")
    parts.rectangle(0, -root, t_ft, root, "plate")
    parts.shape([(l_t, flange), (gap, flange), (gap, -flange), (l_t, -flange)], "hidden")
    parts.holes([(x, y) for x in rows for y in (line, -line)], values["d_vht"])
    for y in _columns(values):
        steelwork.bolt_side(parts, (t_ft, y), (-values["t_cf"], y), values["d_tb"], "member")
    parts.chain("top", [(0, root), (gap, flange)], values.size("l_gap"))
    parts.chain("bottom", [(0, -root), (l_t, -tip)], values.size("l_t"))
    parts.chain("right", [(rows[-1], -line), (rows[-1], line)], values.size("g_vb"))
    parts.chain("right", [(l_t, -tip), (l_t, tip)], values.about(2 * tip))
    moment_frame.name_holes(parts, values, Aim(rows[-1], line, above=1), "d_vht")
    return moment_frame.plan(values, parts, gap)
