"""Draws ratios as an SVG bar chart, on a logarithmic scale."""

import math
from xml.sax.saxutils import escape

from . import display

LABEL_WIDTH = 520
DECADE_WIDTH = 110
ROW_HEIGHT = 20
TOP = 34
GAIN, LOSS = "#4c78a8", "#e07b39"


def _text(x: float, y: float, words: str, anchor: str = "start") -> str:
    return (f'<text x="{x:.0f}" y="{y:.0f}" text-anchor="{anchor}">'
            f"{escape(words)}</text>")


def draw(bars: list[tuple[str, float]], caption: str) -> str:
    powers = [math.log10(ratio) for _, ratio in bars]
    first, last = math.floor(min(0, *powers)), math.ceil(max(1, *powers))

    def position(power: float) -> float:
        return LABEL_WIDTH + DECADE_WIDTH * (power - first)

    bottom = TOP + ROW_HEIGHT * len(bars)
    parts = [f'<svg xmlns="http://www.w3.org/2000/svg" '
             f'width="{position(last) + 60:.0f}" height="{bottom + 26}" '
             'font-family="sans-serif" font-size="12">',
             '<rect width="100%" height="100%" fill="white"/>',
             _text(LABEL_WIDTH, 18, caption)]
    for decade in range(first, last + 1):
        x = position(decade)
        parts += [f'<path d="M{x:.0f} {TOP}V{bottom}" stroke="#ccc"/>',
                  _text(x, bottom + 16, display.ratio(10 ** decade), "middle")]
    for row, ((title, ratio), power) in enumerate(zip(bars, powers)):
        y = TOP + ROW_HEIGHT * row
        left, right = sorted((position(0), position(power)))
        parts += [_text(LABEL_WIDTH - 8, y + 14, title, "end"),
                  f'<rect x="{left:.0f}" y="{y + 3}" height="14" '
                  f'width="{right - left:.0f}" '
                  f'fill="{GAIN if ratio >= 1 else LOSS}"/>',
                  _text(right + 5, y + 14, display.ratio(ratio))]
    return "\n".join([*parts, "</svg>\n"])
