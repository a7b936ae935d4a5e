"""The bolted flange plate connection."""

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
    plate,
    to_scale,
    web_plate,
)
from calcsheets.render.words import Words


def draw(steps: Mapping[str, Step], words: Words) -> bytes:
    values = Values(steps, words)
    return to_scale([[_elevation(values, True)], [_plan(values), web_plate.alone(values)]], values, DETAIL)


def sketch(steps: Mapping[str, Step], words: Words) -> bytes:
    values = Values(steps, words)
    return to_scale([[_elevation(values, False)]], values, SKETCH)


def _elevation(values: Values, is_detail: bool) -> View:
    parts, rows, words = View(), moment_frame.bolt_rows(values, "n", "s"), values.words
    face, t_p, l_p, gap = values["d"] / 2, values["t_p"], values["l_p"], values["l_gap"]
    top = face + t_p
    for side in (1, -1):
        parts.rectangle(0, side * face, l_p, side * top, "plate")
        if "l_pz" in values:
            parts.rectangle(0, side * face, l_p, side * top, "hatch")
        heads = moment_frame.flange_bolts(parts, values, rows, side, t_p, "d_bolt")
    moment_frame.bolt_chain(parts, values, heads, "s", (l_p, -top))
    parts.weld([Aim(0, top, 1, 1)], moment_frame.CJP, moment_frame.DEMAND_CRITICAL, words("typ."))
    parts.name(
        either_flange(l_p, top, 0) + either_flange((rows[-1] + rows[max(len(rows) - 2, 0)]) / 2, top, 0),
        plate(2, values.size("t_p"), values.size("b_fp"), values.size("l_p")),
        values.bolts("n", "d_bolt", groups=2),
    )
    web_plate.on_beam(parts, values)
    return moment_frame.elevation(values, parts, gap, face + t_p / 2, top, is_detail)


def _plan(values: Values) -> View:
    parts, rows = View(), moment_frame.bolt_rows(values, "n", "s")
    edge, line, l_p, flange, gap = (
        values["b_fp"] / 2,
        values["g"] / 2,
        values["l_p"],
        values["b_f"] / 2,
        values["l_gap"],
    )
    parts.rectangle(0, -edge, l_p, edge, "plate")
    parts.shape([(l_p, flange), (gap, flange), (gap, -flange), (l_p, -flange)], "hidden")
    parts.holes([(x, y) for x in rows for y in (line, -line)], values["d_hp"])
    parts.chain("top", [(0, edge), (gap, flange)], values.size("l_gap"))
    parts.chain("bottom", [(0, -edge), (l_p, -edge)], values.size("l_p"))
    margin = values.figure(edge - line)
    stations = [(l_p, -edge), (rows[-1], -line), (rows[-1], line), (l_p, edge)]
    parts.chain("right", stations, margin, values.size("g"), margin, upright=True)
    moment_frame.name_holes(parts, values, Aim(rows[len(rows) // 2], line, above=1), "d_hp")
    return moment_frame.plan(values, parts, gap)
