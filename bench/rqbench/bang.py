"""The data and windows of Bang's dissertation, and the pages that they cost.

Its Table 5 gives each set's count, density and range of areas, but not how the
areas are spread.  The sets here are made to match those figures.
"""

import math
import random
from collections.abc import Iterator
from dataclasses import dataclass

from . import tables
from .database import Row
from .harness import Harness, checksum, record_answer
from .indexes import GIST, SMRTREE, Index
from .results import PAGES, Measurement, Result

ROWS = 30_000
SIDE = 3000
WINDOWS = 500

# Set R's areas run from 0.0025% to 0.14% of the space.  This power of a
# uniform number skews their logarithms so that the density comes near 4.35.
R_AREAS = (225, 12_600)
R_SKEW = 3.3

# Set U's six sizes, from 0.00111% to 0.04% of the space.
U_SIDES = (10, 20, 30, 40, 50, 60)


def _rectangle(x: float, y: float, width: float, height: float) -> str:
    corners = [(x, y), (x + width, y), (x + width, y + height),
               (x, y + height), (x, y)]
    return "POLYGON((" + ",".join(f"{a} {b}" for a, b in corners) + "))"


def _set_r(scale: int) -> Iterator[Row]:
    chance = random.Random(scale)
    side = SIDE * math.sqrt(scale)
    least, most = R_AREAS
    for key in range(ROWS * scale):
        area = least * (most / least) ** chance.random() ** R_SKEW
        width = math.sqrt(area * 2 ** chance.uniform(-1, 1))
        height = area / width
        yield key, _rectangle(chance.uniform(0, side - width),
                              chance.uniform(0, side - height), width, height)


def _set_u() -> Iterator[Row]:
    each = ROWS // len(U_SIDES)
    across = math.ceil(math.sqrt(each))
    squares = [_rectangle(n % across * (SIDE - side) / (across - 1),
                          n // across * (SIDE - side) / (across - 1),
                          side, side)
               for side in U_SIDES for n in range(each)]
    random.Random(0).shuffle(squares)
    return enumerate(squares)


SETS = {
    **tables.TABLES,
    "set_r": tables.Table(lambda: _set_r(1), ROWS),
    "set_r10": tables.Table(lambda: _set_r(10), 10 * ROWS),
    "set_u": tables.Table(_set_u, ROWS),
}


def load_by_inserts(harness: Harness, source: str, method: str,
                    options: str = "") -> Index:
    """Copy a set into an indexed table.  Must be called in a transaction."""
    index = Index("loaded", method)
    harness.db.run(f"CREATE TABLE loaded (LIKE {source})")
    harness.db.run(index.definition + (options and f" WITH ({options})"))
    harness.db.run(f"INSERT INTO loaded SELECT * FROM {source} ORDER BY id")
    return index


def read_windows(harness: Harness, index: Index, share: float) -> Measurement:
    """Read windows that have a share of the data's extent, and its shape."""
    db = harness.db
    ((left, bottom, width, height),) = db.rows(f"""
        SELECT ST_XMin(e), ST_YMin(e),
               ST_XMax(e) - ST_XMin(e), ST_YMax(e) - ST_YMin(e)
        FROM (SELECT ST_Extent(geom) FROM {index.table}) s (e)""")
    chance = random.Random(harness.seed)
    part = math.sqrt(share)
    db.run("DROP TABLE IF EXISTS pg_temp.windows")
    db.run(f"CREATE TABLE pg_temp.windows ({tables.GEOMETRY_COLUMNS})")
    db.copy("pg_temp.windows", (
        (key, _rectangle(left + chance.uniform(0, 1 - part) * width,
                         bottom + chance.uniform(0, 1 - part) * height,
                         part * width, part * height))
        for key in range(WINDOWS)))

    db.run("SET LOCAL enable_seqscan = off")
    found = Measurement(index.method, lookups=WINDOWS)
    found.scan = harness.prepare_with(index, f"""
        SELECT {checksum("q.id", "t.id")}
        FROM pg_temp.windows q,
             LATERAL (SELECT id FROM {index.table} t
                      WHERE t.geom && q.geom OFFSET 0) t""")
    record_answer(found, harness.execute(found, [index.table])[1])
    found.values = [found.index_pages or 0]
    return found


@dataclass(frozen=True)
class PagesRead:
    """The index pages that windows read, in indexes loaded by inserts."""

    table: str
    share: float

    def __call__(self, harness: Harness) -> Result:
        tables.ensure(harness.db, [self.table], SETS)
        sides = []
        for method in (SMRTREE, GIST):
            with harness.db.transaction(commit=False):
                index = load_by_inserts(harness, self.table, method)
                sides.append(read_windows(harness, index, self.share))
        return Result(PAGES, sides[0], sides[1])
