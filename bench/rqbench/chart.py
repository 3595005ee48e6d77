"""Draws the speed-ups over GiST in a run's JSON file as an SVG bar chart."""

import json
import math
import sys
from pathlib import Path
from xml.sax.saxutils import escape

from . import display
from .console import Failure, run_command

LABEL_WIDTH = 270
DECADE_WIDTH = 110
ROW_HEIGHT = 20
TOP = 34
COLOURS = {"B": "#4c78a8", "S": "#e07b39"}


def _text(x: float, y: float, words: str, anchor: str = "start") -> str:
    return (f'<text x="{x:.0f}" y="{y:.0f}" text-anchor="{anchor}">'
            f"{escape(words)}</text>")


def _position(ratio: float) -> float:
    return LABEL_WIDTH + DECADE_WIDTH * math.log10(ratio)


def _speedups(path: Path) -> list[tuple[str, str, float]]:
    try:
        return [(each["id"], each["title"].removeprefix("rqtree: "),
                 each["ratio"])
                for each in json.loads(path.read_text())["workloads"]
                if each["id"][0] in COLOURS and each.get("unit") == "seconds"]
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise Failure(f'"{path}" is not the output of bench/run --json: '
                      f"{error}") from error


def draw(bars: list[tuple[str, str, float]]) -> str:
    decades = math.ceil(math.log10(max(10, *(ratio for *_, ratio in bars))))
    width = _position(10 ** decades) + 60
    bottom = TOP + ROW_HEIGHT * len(bars)
    parts = [f'<svg xmlns="http://www.w3.org/2000/svg" width="{width:.0f}" '
             f'height="{bottom + 26}" font-family="sans-serif" '
             'font-size="12">',
             '<rect width="100%" height="100%" fill="white"/>',
             _text(LABEL_WIDTH, 18, "Times as fast as GiST: boxes in blue, "
                                    "shapes in orange")]
    for decade in range(decades + 1):
        x = _position(10 ** decade)
        parts += [f'<path d="M{x:.0f} {TOP}V{bottom}" stroke="#ccc"/>',
                  _text(x, bottom + 16, display.ratio(10 ** decade), "middle")]
    for row, (name, title, ratio) in enumerate(bars):
        y = TOP + ROW_HEIGHT * row
        left, right = sorted((_position(1), _position(ratio)))
        parts += [_text(LABEL_WIDTH - 8, y + 14, title, "end"),
                  f'<rect x="{left:.0f}" y="{y + 3}" height="14" '
                  f'width="{right - left:.0f}" fill="{COLOURS[name[0]]}"/>',
                  _text(right + 5, y + 14, display.ratio(ratio))]
    return "\n".join([*parts, "</svg>"])


def main() -> int:
    bars = _speedups(Path(sys.argv[1]))
    if not bars:
        raise Failure("the run has no timed workload of series B or S")
    print(draw(bars))
    return 0


if __name__ == "__main__":
    run_command("bench/chart", main)
