"""The extended end plates 4E, 4ES and 8ES."""

from collections.abc import Mapping

from calcsheets.model.record import Step
from calcsheets.render.drawings.drafting import (
    DETAIL,
    SKETCH,
    Values,
    View,
    Weld,
    either_flange,
    moment_frame,
    plate,
    steelwork,
    to_scale,
)
from calcsheets.render.words import Words


def draw(steps: Mapping[str, Step], words: Words) -> bytes:
    values = Values(steps, words)
    rows = [[_elevation(values, True), _plate(values)]]
    if "b_cf" in values and "t_cw" in values:
        rows.append([_plan(values)])
    return to_scale(rows, values, DETAIL)


def sketch(steps: Mapping[str, Step], words: Words) -> bytes:
    values = Values(steps, words)
    return to_scale([[_elevation(values, False)]], values, SKETCH)


def _is_stiffened(values: Values) -> bool:
    return values.steps["kind"].value != "4E"


def _rows(values: Values) -> list[float]:
    """Return the levels of the upper bolt rows, from the top."""
    outer, inner = values["d"] / 2 + values["p_fo"], values["d"] / 2 - values["t_f"] - values["p_fi"]
    if values.steps["kind"].value == "8ES":
        return [outer + values["p_b"], outer, inner, inner - values["p_b"]]
    return [outer, inner]


def _top(values: Values) -> float:
    """Return the level of the plate's end. Where the sheet rounds the plate's length up, d_e is the least."""
    return max(values.optional("h_p") / 2, _rows(values)[0] + values["d_e"])


def _length(values: Values) -> str:
    return values.size("h_p") or values.about(2 * _top(values))


def _elevation(values: Values, is_detail: bool) -> View:
    parts, rows, typical = View(), _rows(values), values.words("typ.")
    face, t_f, t_p, top = values["d"] / 2, values["t_f"], values["t_p"], _top(values)
    # The fillet on the inner face backs the groove weld.
    flange_weld = Weld(bevel=True, other_fillet=values.size("w_f"))
    parts.weld(either_flange(t_p, face), flange_weld, moment_frame.DEMAND_CRITICAL, typical)
    if _is_stiffened(values):
        _stiffeners(parts, values, rows[0] + values["d_e"], is_detail)
    parts.rectangle(0, -top, t_p, top, "plate")
    for y in rows + [-y for y in rows]:
        steelwork.bolt_side(parts, (t_p, y), (-values["t_cf"], y), values["d_bolt"])
    if "w_w" in values:
        fillets = Weld.fillets(values.size("w_w"))
        parts.weld(either_flange(t_p, 0.5 * rows[-1], above=0), fillets)
    sizes = plate(1, values.size("t_p"), values.size("b_p"), _length(values))
    parts.callout(either_flange(t_p / 2, top, 0), sizes, values.bolts(4 * len(rows), "d_bolt"))
    if not is_detail:
        _pitches(parts, values, t_p)
    return moment_frame.elevation(values, parts, t_p, face - t_f / 2, top, is_detail)


def _stiffeners(view: View, values: Values, top: float, is_detail: bool) -> None:
    face, t_p, words = values["d"] / 2, values["t_p"], values.words
    tip, landing = t_p + values["L_st"], 0.0254 if values.in_inches else 0.025
    drawn = min(landing, (top - face) / 2, values["L_st"] / 2)
    for side in (1, -1):
        corners = [(t_p, face), (t_p, top), (t_p + drawn, top), (tip, face + drawn), (tip, face)]
        view.shape([(x, side * y) for x, y in corners], "plate")
    slope = (t_p + drawn + tip) / 2, (top + face + drawn) / 2
    view.callout(
        either_flange(*slope),
        plate(2, values.size("t_s"), values.figure(top - face), values.size("L_st")),
        words("landings {size}", size=values.in_words(values.figure(landing))) if is_detail else "",
    )
    if is_detail and "w_s" in values:
        fillets = Weld.fillets(values.size("w_s"))
        view.weld(either_flange(t_p + 0.8 * values["L_st"], face), fillets, words("typ."))
        joints = either_flange(t_p, top - values["d_e"] / 4)
        view.weld(joints, moment_frame.CJP, f"CJP, {words('typ.')}")


def _pitches(view: View, values: Values, x: float) -> None:
    """Add the chain from the end of the plate, past the upper rows and the faces of the flange between them."""
    rows, face = _rows(values), values["d"] / 2
    half, between = len(rows) // 2, [values.size("p_b")] if len(rows) == 4 else []
    levels = [_top(values), *rows[:half], face, face - values["t_f"], *rows[half:]]
    end = ("≥" if levels[0] - rows[0] - values["d_e"] > 0.0005 else "") + values.size("d_e")
    figures = end, *between, values.size("p_fo"), values.about(values["t_f"]), values.size("p_fi"), *between
    view.chain("right", [(x, y) for y in levels], *figures, upright=True)


def _plate(values: Values) -> View:
    view, rows, d = View(values.words("End plate"), values.holes("d_h")), _rows(values), values["d"]
    side, line, top = values["b_p"] / 2, values["g"] / 2, _top(values)
    view.rectangle(-side, -top, side, top, "plate")
    steelwork.i_section(view, d, values["b_f"], values["t_w"], values["t_f"])
    if _is_stiffened(values):
        view.rectangle(-values["t_s"] / 2, d / 2, values["t_s"] / 2, top, "solid")
        view.rectangle(-values["t_s"] / 2, -d / 2, values["t_s"] / 2, -top, "solid")
    view.holes([(x, sign * y) for x in (line, -line) for y in rows for sign in (1, -1)], values["d_h"])
    view.chain("top", [(-line, rows[0]), (line, rows[0])], values.size("g"))
    view.chain("bottom", [(-side, -top), (side, -top)], values.size("b_p"))
    _pitches(view, values, line)
    view.chain("right", [(side, -top), (side, top)], _length(values))
    return view


def _plan(values: Values) -> View:
    parts, t_p, side, line = View(), values["t_p"], values["b_p"] / 2, values["g"] / 2
    parts.rectangle(0, -side, t_p, side, "plate")
    if _is_stiffened(values):
        parts.rectangle(t_p, -values["t_s"] / 2, t_p + values["L_st"], values["t_s"] / 2, "plate")
    for y in (line, -line):
        steelwork.bolt_side(parts, (t_p, y), (-values["t_cf"], y), values["d_bolt"], "member")
    return moment_frame.plan(values, parts, t_p)
