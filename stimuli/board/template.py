"""A true-size drawing of the board's keys, to print, cut and use as the letter mask."""

from html import escape

from stimuli.layout import Layout

_KEY_MM, _PITCH_MM = 20.0, 45.0  # 2 cm keys with 2.5 cm gaps (Lim 2011)
_LABELS = {"BACKSPACE": "⌫", "ENTER": "↵", "MORE": ".?", "SPACE": "SPACE"}


def template_svg(layout: Layout) -> str:
    """Return an SVG drawing of the layout's keys in millimetres, with a 100 mm line to check the print's scale."""
    width, height = layout.size[0] * _PITCH_MM, layout.size[1] * _PITCH_MM + 20
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width:g}mm" height="{height:g}mm" '
        f'viewBox="0 0 {width:g} {height:g}" font-family="DejaVu Sans, sans-serif" text-anchor="middle">'
    ]
    for number, (cell, name) in enumerate(zip(layout.cells, layout.keys)):
        x, y = (value * _PITCH_MM for value in cell.centre)
        key_width = _KEY_MM + (cell.width - 1) * _PITCH_MM
        parts.append(
            f'<rect x="{x - key_width / 2:g}" y="{y - _KEY_MM / 2:g}" width="{key_width:g}" height="{_KEY_MM:g}" '
            'fill="none" stroke="black" stroke-width="0.3"/>'
            f'<text x="{x:g}" y="{y + 4.5:g}" font-size="13" font-weight="bold">'
            f"{escape(_LABELS.get(name, name))}</text>"
            f'<text x="{x:g}" y="{y + 15:g}" font-size="3.5">key {number}</text>'
        )
    parts.append(
        f'<path d="M12.5 {height - 12:g}h100" stroke="black" stroke-width="0.5"/>'
        f'<text x="62.5" y="{height - 6:g}" font-size="4">Print at 100%: this line is 100 mm</text></svg>'
    )
    return "\n".join(parts) + "\n"
