"""The flush end plate, bare or composite, with its row forces and lever arms."""

from collections.abc import Mapping

from calcsheets.model.record import Step
from calcsheets.render import phrases
from calcsheets.render.drawings.drafting import (
    SKETCH,
    Aim,
    Values,
    View,
    Weld,
    either_flange,
    plate,
    steelwork,
    to_scale,
)
from calcsheets.render.words import Words

_SIZE = (175, 130)


def draw(steps: Mapping[str, Step], words: Words) -> bytes:
    values = Values(steps, words, "D_b")
    return to_scale([[_elevation(values, True), _plate(values), _forces(values)]], values, _SIZE)


def sketch(steps: Mapping[str, Step], words: Words) -> bytes:
    values = Values(steps, words, "D_b")
    return to_scale([[_elevation(values, False)]], values, SKETCH)


def _tension_rows(values: Values) -> list[float]:
    """Return levels above the beam's axis, from the top."""
    return [values[f"y_r{row}"] - values["D_b"] / 2 for row in range(1, values.count("n_rows") + 1)]


def _shear_rows(values: Values) -> list[float]:
    """The sheet gives only their number: they rise from the bottom flange, as far apart as there is room."""
    count, least = values.count("n_shear_rows"), 2.5 * values["d_bolt"]
    last = _tension_rows(values)[-1]
    first = min(values["p_1"] - values["D_b"] / 2, last - count * least)
    return [first + row * min((last - first) / count, 1.8 * least) for row in range(count)]


def _ends(values: Values) -> tuple[float, float]:
    """Return the bottom and the top of the plate."""
    bottom = -values["D_b"] / 2 - values["a_p"]
    return bottom, bottom + values["h_p"] if "h_p" in values else -bottom


def _pitches(view: View, values: Values, x: float) -> None:
    rows, face = _tension_rows(values), values["D_b"] / 2
    stations, between = ([rows[0], rows[-1]], [values.pitch(len(rows) - 1, "p")]) if rows[1:] else (rows, [])
    view.chain("right", [(x, y) for y in (face, *stations)], values.size("p_1"), *between, upright=True)


def _elevation(values: Values, is_detail: bool) -> View:
    view, words = View(values.words("Elevation") if is_detail else ""), values.words
    depth, column, t_p, t_fc, t_fb = (values[name] for name in ("D_b", "D_c", "t_p", "t_fc", "t_fb"))
    face, end, (bottom, top) = depth / 2, t_p + 0.4 * depth, _ends(values)
    slab = face + (values.optional("D_s") or 1.35 * values.optional("a_r"))  # only indicated, if it is not given
    low, high = bottom - 0.1 * depth, max(top, slab) + 0.1 * depth
    steelwork.column_side(view, column, t_fc, low, high)

    beam, rows = View(), _tension_rows(values) + _shear_rows(values)
    steelwork.beam_side(beam, depth, t_fb, t_p, end)
    beam.rectangle(0, bottom, t_p, top, "plate")
    for level in rows:
        steelwork.bolt_side(beam, (t_p, level), (-t_fc, level), values["d_bolt"])
    if "F_reinf" in values:
        beam.rectangle(t_p, face, end, slab, "dots")
        beam.shape([(0, slab), (end, slab)], "thin")
    view.shapes += beam.shapes
    stub = t_p + 0.15 * depth if values.steps["arrangement"].value == "balanced" else 0
    if stub:
        steelwork.second_beam(view, beam.shapes, column, stub, face)

    for name, level, tail in (("s_wf", face, [words("typ.")]), ("s_ww", 0.1 * face, [])):
        if name in values:
            fillets = Weld.fillets(values.size(name))
            view.weld(either_flange(t_p, level), fillets, *tail)
    sizes = plate(1, values.size("t_p"), values.size("b_p"), values.size("h_p"))
    view.callout([Aim(t_p / 2, bottom, 1, -1), Aim(t_p / 2, top, 1, 1)], sizes, values.bolts(2 * len(rows), "d_bolt"))
    if not is_detail:
        _pitches(view, values, t_p)
    if "F_reinf" in values:
        _bars(view, values, -column - (stub or 0.08 * depth), end)
    if values.steps["stiffened"].value:
        view.rectangle(t_fc - column, -face, -t_fc, t_fb - face, "solid")
        view.callout(
            [Aim(-column / 2, t_fb - face), Aim(-column / 2, -face)], words("Stiffeners,"), words("not sized here")
        )
    view.name(
        either_flange(end - 0.05 * depth, face), values.text("beam"), values.text("steel"), room=(t_p, -face, end, face)
    )
    sides = [
        Aim(x, y, hand)
        for x, hand in ((-column, -1), (-t_fc, -1), (0, 1))
        for y in (high - 0.04 * depth, low + 0.04 * depth)
    ]
    view.name(sides, values.text("column"), values.text("column_steel"))
    return view


def _bars(view: View, values: Values, start: float, end: float) -> None:
    face, half = values["D_b"] / 2, 0.008 * values["D_b"]
    level = face + values["a_r"]
    view.rectangle(start, level - half, end, level + half, "solid")
    view.chain("right", [(end, face), (end, level)], values.size("a_r"), upright=True)
    area = phrases.value_text(values.steps["A_reinf"], values.words) if "A_reinf" in values else ""
    view.callout(
        [Aim(x, level + half, above=1) for x in (0.7 * end, start / 2)], f"{values.words('Bars')} {area}".strip()
    )


def _plate(values: Values) -> View:
    view, (bottom, top) = View(values.words("End plate"), values.holes("d_h")), _ends(values)
    side, line, rows, shear_rows = values["b_p"] / 2, values["g"] / 2, _tension_rows(values), _shear_rows(values)
    view.rectangle(-side, bottom, side, top, "plate")
    steelwork.i_section(view, values["D_b"], values["B_b"], values["t_wb"], values["t_fb"])
    view.holes([(x, y) for x in (line, -line) for y in rows + shear_rows], values["d_h"])
    view.chain("top", [(-line, rows[0]), (line, rows[0])], values.size("g"))
    view.chain("bottom", [(-side, bottom), (side, bottom)], values.size("b_p"))
    _pitches(view, values, line)
    view.chain("left", [(-values["B_b"] / 2, -values["D_b"] / 2), (-side, bottom)], values.size("a_p"), upright=True)
    if shear_rows:
        targets = [Aim(x, y) for x in (line, -line) for y in (shear_rows[0], shear_rows[-1])]
        view.callout(targets, values.words("Shear rows:"), values.words("position not fixed"))
    return view


def _forces(values: Values) -> View:
    """Return the forces that the beam exerts on the joint, each at its level, with its lever arm."""
    view, depth = View(values.words("Forces")), values["D_b"]
    centre, stop = values["y_c"] - depth / 2, 0.16 * depth
    view.shape([(0, -depth / 2), (0, depth / 2 + values.optional("a_r"))])
    parts = [f"r{row}" for row in range(values.count("n_rows"), 0, -1)] + (["reinf"] if "F_reinf" in values else [])
    forces = [(f"F_{part}", centre + values[f"h_{part}"], values[f"F_{part}"]) for part in parts]
    if values["N"]:
        forces.append(("N", 0.0, -values["N"]))
    for name, level, pull in [*forces, ("F_c", centre, -values["F_c"])]:
        tail, tip = (0, stop) if pull > 0 else (stop, 0)
        view.shape([(tail, level), (tip, level)], "edge" if pull else "hidden")
        if pull:
            back, half = tip + 0.4 * (tail - tip), 0.018 * depth
            view.shape([(tip, level), (back, level - half), (back, level + half)], "solid")
        view.tags.append(((stop + 0.01 * depth, level), values.equation(name)))
    for part in parts:
        view.chain("left", [(0, centre), (0, centre + values[f"h_{part}"])], values.symbol(f"h_{part}"))
    return view
