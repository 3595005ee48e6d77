"""Draws a country's blocks, a window, and the blocks retrieved, as SVG."""

from collections.abc import Iterable
from html import escape
from pathlib import Path

from .database import Database, Row

COUNTRY = "Brazil"
# Fewer than an index has by default, so that the blocks trace the border.
BLOCK_EDGES = 16
# The window's left, bottom, right and top, as shares of the country's extent.
WINDOW = (0.53, 0.24, 0.93, 0.62)

# Sizes in pixels.
MAP = 720
MARGIN = 20
HEADING = 66
LEGEND = 210

INK = "#1c2430"
RED = "#c2183c"
# Each kind's colour, when its block is not retrieved and when it is.
FILLS = {"inside": ("#dcebdd", "#4fa66b"), "boundary": ("#f8e7c6", "#f0a22e"),
         "outside": ("#f3f6fa", "#a5c6ea")}


def _index_country(db: Database) -> str:
    """Index the country's mainland in the table "portrait"; give its name."""
    db.run(f"""
        CREATE TEMPORARY TABLE portrait AS
        SELECT c.name, part.geom FROM countries c, ST_Dump(c.geom) part
        ORDER BY c.name = %s DESC, ST_Area(part.geom) DESC, c.id LIMIT 1;
        CREATE INDEX portrait_shape ON portrait USING rqtree (geom)
        WITH (block_edges = {BLOCK_EDGES})""", COUNTRY)
    return str(db.value("SELECT name FROM portrait"))


class _View:
    """Maps the square around the country to the picture's pixels."""

    def __init__(self, db: Database) -> None:
        ((x, y, width, height, srid),) = db.rows(
            """SELECT ST_XMin(geom), ST_YMin(geom),
                      ST_XMax(geom) - ST_XMin(geom),
                      ST_YMax(geom) - ST_YMin(geom), ST_SRID(geom)
               FROM portrait""")
        left, bottom, right, top = WINDOW
        side = max(width, height) * 1.04
        self._db = db
        self._scale = MAP / side
        self._x, self._y = x, y
        self.whole = (
            f"ST_MakeEnvelope({x}, {y}, {x + side}, {y + side}, {srid})")
        self.window = (
            f"ST_MakeEnvelope({x + left * width}, {y + bottom * height}, "
            f"{x + right * width}, {y + top * height}, {srid})")

    def path(self, geometry: str) -> str:
        """SQL for a geometry's path data.  ST_AsSVG turns y downwards."""
        pixels = (f"ST_TransScale({geometry}, {-self._x}, {-self._y}, "
                  f"{self._scale}, {self._scale})")
        return (f"ST_AsSVG(ST_SnapToGrid(ST_Simplify({pixels}, 0.25, true), "
                "0.1), 1, 1)")

    def blocks(self, window: str) -> list[Row]:
        """Each kind, its number of blocks in a window, and their path."""
        return self._db.rows(f"""
            SELECT kind, count(*), string_agg(
                {self.path(f"ST_ClipByBox2D(geom, {self.whole})")}, ''
                ORDER BY block)
            FROM rqtree_window_blocks('portrait_shape', {window})
            GROUP BY kind ORDER BY kind""")


def _text(x: int, y: int, words: str, style: str = "") -> str:
    return f'<text x="{x}" y="{y}"{style}>{escape(words)}</text>'


def _layer(blocks: Iterable[Row], retrieved: bool) -> list[str]:
    stroke = INK if retrieved else "#9aa5b1"
    return [f'<path fill="{FILLS[kind][retrieved]}" stroke="{stroke}" '
            f'stroke-width="0.4" d="{path}"/>' for kind, _, path in blocks]


def _legend(stored: list[Row], retrieved: list[Row], cost: Row) -> list[str]:
    x, y = MAP + 2 * MARGIN, HEADING + 14
    parts = []
    for title, blocks, shade in (("Stored, in view", stored, 0),
                                 ("Retrieved", retrieved, 1)):
        parts.append(_text(x, y, title, ' font-weight="bold"'))
        for kind, count, _ in blocks:
            y += 26
            parts += [f'<rect x="{x}" y="{y - 14}" width="18" height="18" '
                      f'fill="{FILLS[kind][shade]}" stroke="#9aa5b1"/>',
                      _text(x + 28, y, f"{count:,} {kind}")]
        y += 46
    return [*parts, _text(x, y, "Requests", ' font-weight="bold"'),
            _text(x, y + 26, f"{cost[0]:,} by the active border"),
            _text(x, y + 52, f"{cost[1]:,} by Algorithm-1")]


def draw(db: Database, file: Path, credit: str) -> None:
    """Write the picture, from the table "countries"."""
    name = _index_country(db)
    view = _View(db)
    stored, retrieved = view.blocks(view.whole), view.blocks(view.window)
    ((outline, window, *cost),) = db.rows(f"""
        SELECT {view.path("geom")}, {view.path(view.window)},
               border_requests, naive_requests
        FROM portrait, rqtree_window_cost('portrait_shape', {view.window})""")
    db.run("DROP TABLE portrait")

    title = f"{name} in an rqtree index"
    width, height = MAP + 3 * MARGIN + LEGEND, HEADING + MAP + 2 * MARGIN
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" '
        f'height="{height}" viewBox="0 0 {width} {height}" fill="{INK}" '
        'font-family="sans-serif" font-size="15">',
        f"<title>{escape(title)}</title>",
        f'<rect width="{width}" height="{height}" fill="white"/>',
        _text(MARGIN, 30, title, ' font-size="20" font-weight="bold"'),
        _text(MARGIN, 52, "Its quadtree, and the blocks that "
              "rqtree_window_blocks retrieves for the red window"),
        f'<g transform="translate({MARGIN} {HEADING + MAP})">',
        *_layer(stored, False), *_layer(retrieved, True),
        f'<path fill="none" stroke="{INK}" stroke-width="0.8" d="{outline}"/>',
        f'<path fill="none" stroke="{RED}" stroke-width="3" d="{window}"/>',
        "</g>",
        *_legend(stored, retrieved, tuple(cost)),
        _text(MARGIN, height - 14,
              f"{credit}.  Index built with block_edges = {BLOCK_EDGES}.",
              ' font-size="12"'),
        "</svg>\n"]
    file.parent.mkdir(parents=True, exist_ok=True)
    file.write_text("\n".join(parts))
