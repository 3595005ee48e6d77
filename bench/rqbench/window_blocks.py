"""Aref and Samet's experiment: requests with and without the active border."""

import argparse
import math
import random

from . import display, tables
from .console import Failure, run_command
from .database import Database

SEGMENTS = 640
DEPTH = 9
SIDE = 2**DEPTH
FRAME = f"ST_MakeEnvelope(0, 0, {SIDE}, {SIDE})"
WINDOWS = 500
# The paper's map is of this town.
FALLS_CHURCH = (-77.17, 38.88)
# The paper does not give its splitting threshold.
THRESHOLDS = (4, 8)
# Each ratio of a window's area to the frame's, and what the paper reports.
RATIOS = {0.00001: "about 25% fewer", 0.0001: "", 0.001: "",
          0.01: "about 10× fewer"}


def _load_map(db: Database) -> None:
    """Scale the county lines nearest to the town so as to fill the frame."""
    tables.ensure(db, ["counties"])
    db.run(f"""
        CREATE TABLE lines AS
        WITH segments AS (
            -- Neighbours both have their common border.
            SELECT DISTINCT ST_Normalize(
                ST_Translate(ST_SetSRID(s.geom, 0), -(%s), -(%s))) AS geom
            FROM counties c, ST_DumpSegments(c.geom) s
            WHERE ST_Length(s.geom) > 0),
        nearest AS (
            SELECT geom, greatest(-ST_XMin(geom), ST_XMax(geom),
                                  -ST_YMin(geom), ST_YMax(geom)) AS reach
            FROM segments ORDER BY reach, geom LIMIT {SEGMENTS})
        SELECT row_number() OVER (ORDER BY ST_XMin(geom), ST_YMin(geom),
                                           ST_XMax(geom), ST_YMax(geom)) AS id,
               ST_Affine(geom, scale, 0, 0, scale, {SIDE / 2}, {SIDE / 2})
                   AS geom
        FROM nearest,
             (SELECT {(SIDE - 1) / 2} / max(reach) FROM nearest) s (scale)""",
           *FALLS_CHURCH)


def _build_quadtree(db: Database, threshold: int) -> int:
    """Store the map's PMR quadtree under a B-tree, and count its blocks."""
    db.run(f"""
        DROP TABLE IF EXISTS pmr;
        CREATE TABLE pmr AS
        SELECT p.*, rqtree_block_geom(block, {FRAME}) AS geom
        FROM (SELECT array_agg(id ORDER BY id) AS ids,
                     array_agg(geom ORDER BY id) AS geoms FROM lines) l,
             rqtree_pmr(ids, geoms, {FRAME}, {threshold}, {DEPTH}) p;
        CREATE INDEX pmr_block ON pmr (block)""")
    return int(db.value("SELECT count(*) FROM pmr"))


def _measure(db: Database, ratio: float, seed: int) -> list[str]:
    """Run one ratio's windows, and return its line of the table."""
    side = round(SIDE * math.sqrt(ratio))
    draw = random.Random(f"{seed} {ratio}")
    xs, ys = ([draw.randrange(SIDE - side + 1) for _ in range(WINDOWS)]
              for _ in "xy")
    arguments = f"'pmr_block'::regclass, win, {FRAME}, {DEPTH}"
    ((blocks, border, naive, wrong),) = db.rows(f"""
        SELECT avg(cardinality(returned))::float8,
               avg(border_requests)::float8, avg(naive_requests)::float8,
               count(*) FILTER (WHERE returned <> scanned OR empty_requests > 0
                                OR border_requests <> cardinality(returned))
        FROM unnest(%s, %s) corner (x, y),
             -- From the middle of the first cell to that of the last.
             ST_MakeEnvelope(x + 0.5, y + 0.5,
                             x + {side - 0.5}, y + {side - 0.5}) win,
             rqtree_window_cost({arguments}),
             LATERAL (SELECT
                 ARRAY(SELECT block FROM rqtree_window_blocks({arguments})
                       ORDER BY 1),
                 ARRAY(SELECT block FROM pmr WHERE geom && win ORDER BY 1)
                 OFFSET 0) answers (returned, scanned)""", xs, ys)
    if wrong:
        raise Failure(f"{wrong} windows of {side} by {side} cells did not "
                      "request each of their blocks exactly once")
    return [f"{ratio:.5f}".rstrip("0"), f"{side} × {side}",
            *map(display.number, (blocks, border, naive)),
            f"{1 - border / naive:.0%} fewer, {display.ratio(naive / border)}",
            RATIOS[ratio]]


def main() -> int:
    parser = argparse.ArgumentParser(prog="bench/window-blocks")
    parser.add_argument("--seed", type=int, default=1)
    seed = parser.parse_args().seed

    db = Database("")
    db.run("CREATE EXTENSION rqtree CASCADE")
    _load_map(db)
    print(f"{tables.count(db, 'lines')} segments of county lines (US Census "
          f"Bureau) in a {SIDE} by {SIDE} frame.\nMeans of {WINDOWS} windows, "
          f"seed {seed}.")
    for threshold in THRESHOLDS:
        blocks = _build_quadtree(db, threshold)
        print(f"\nSplitting threshold {threshold}, {blocks} blocks:\n")
        print(display.table(
            ["Area ratio", "Window", "Blocks returned", "Active border",
             "Algorithm-1", "Requests saved", "The paper"],
            [_measure(db, ratio, seed) for ratio in RATIOS]))
    return 0


if __name__ == "__main__":
    run_command("bench/window-blocks", main)
