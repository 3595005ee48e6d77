"""Workloads that make vector tiles, or their geometries."""

from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from . import display
from .console import Failure
from .database import Row
from .harness import Harness
from .indexes import GIST, RQTREE, Index
from .jobs import Against, Statement
from .results import SECONDS, Measurement, Result
from .samples import Sample

PIXELS = 4096
USUAL = "ST_AsMVTGeom"
OURS = "rqtree_mvt_geom"
CLIP = "rqtree_clip"
TILE = "rqtree_tile"
ORACLE = Path(__file__).parents[2] / "test" / "sql" / "clip.sql"


@dataclass(frozen=True)
class Tiles:
    """ST_AsMVTGeom of a table's rows, in square tiles around a sample.

    Ours is the same query with rqtree_mvt_geom.  A third side has rqtree_tile,
    and a fourth may have ST_AsMVTGeom over rqtree_clip.
    The tiles have no buffer, since the rival finds its rows by && with the
    tile itself.
    """

    table: str
    rival_table: str
    sample: Sample
    side: float
    # If above 0, rqtree_clip is timed too, and so many of its windows are held
    # against ST_Intersection, which is slow.
    checked: int = 0
    # Each tile is the square of a fixed grid that its point falls in.
    on_grid: bool = False
    settings: str = ""

    def under(self, settings: str) -> "Tiles":
        return replace(self, settings=settings)

    def _tiles(self, sample: str) -> str:
        centre = f"ST_SnapToGrid(geom, {self.side / 2}, {self.side / 2}, " \
                 f"{self.side}, {self.side})" if self.on_grid else "geom"
        return f"""(SELECT ST_Expand({centre}, {self.side / 2}) AS tile
                    FROM {sample} OFFSET 0) q"""

    def _rows(self, side: str, index: Index) -> str:
        """Return a query for the id and geometry of a tile's features."""
        usual = f"{USUAL}(geom, tile, {PIXELS}, 0)"
        if side in (GIST, OURS):
            geom = usual if side == GIST else usual.replace(USUAL, OURS)
            return f"""SELECT id, {geom} AS geom
                       FROM {index.table} WHERE geom && tile"""
        geom, arguments = ((usual, str(self.side / PIXELS)) if side == CLIP
                           else ("geom", f"{PIXELS}, 0"))
        return f"""SELECT id, {geom} AS geom
                   FROM {side}('{index.name}', tile, {arguments}),
                        LATERAL (SELECT id FROM {index.table}
                                 WHERE ctid = row_id OFFSET 0) t"""

    def _turn(self, harness: Harness, index: Index, sample: str,
              into: Measurement, sums: dict[str, Row]) -> float:
        query = f"""SELECT count(geom), sum(ST_Area(geom)),
                           sum(ST_Perimeter(geom))
                    FROM {self._tiles(sample)},
                         LATERAL ({self._rows(into.side, index)} OFFSET 0) f"""
        with harness.indexes.only([index.table], [index]):
            if self.settings:
                harness.db.run(self.settings)
            into.scan = harness.prepare(query).get(index.name, "")
            seconds, sums[into.side] = harness.execute(into, [index.table])
        return seconds

    def _check(self, harness: Harness, index: Index, sample: str) -> None:
        db = harness.db
        db.run("BEGIN")
        try:
            db.run(ORACLE.read_text())
            faults = db.rows(f"""
                SELECT f.*, ST_AsText(tile)
                FROM {self._tiles(f"{sample} LIMIT {self.checked}")},
                     unnest(ARRAY[0, {self.side / PIXELS}]) tolerance,
                     clip_faults('{index.name}', tile, tolerance) f""")
        finally:
            db.run("ROLLBACK")
        if faults:
            raise Failure(f"a clipped row is wrong: {faults[0]}")

    def __call__(self, harness: Harness) -> Result:
        ours, rivals = Index(self.table, RQTREE), Index(self.rival_table, GIST)
        for index in (ours, rivals):
            harness.indexes.ensure(index)
        sample, size = self.sample.draw(harness)
        sides = [Measurement(side, lookups=size) for side
                 in (OURS, GIST, TILE, *([CLIP] if self.checked else []))]
        mine, rival, *others = sides
        sums: dict[str, Row] = {}
        harness.take_turns([
            partial(self._turn, harness, rivals if side is rival else ours,
                    sample, side, sums) for side in sides])

        _, area, perimeter = sums[GIST]
        error = max(abs(each[1] - area) for each in sums.values())
        if error > perimeter / 10:
            raise Failure(f"the tiles' areas differ: {sums}")
        if self.checked:
            self._check(harness, ours, sample)
        return Result(SECONDS, mine, rival, others=others, note="; ".join([
            *(f"{side.side} is {display.ratio(rival.value / side.value)} as "
              f"fast as {GIST}" for side in others),
            f"the areas differ by {error / area:.4%}"]))


@dataclass(frozen=True)
class WholeTile:
    """One tile as a server makes it, with planning and ST_AsMVT timed too.

    Its length varies by a few bytes with the processes that shared the rows.
    """

    table: str
    tile: str
    condition: str = "true"
    geom: str = "geom"
    runs: int = 1
    settings: str = ""

    def under(self, settings: str) -> "WholeTile":
        return replace(self, settings=settings)

    def _statement(self, function: str, method: str, tile: str) -> Statement:
        return Statement(
            method, f"""SELECT length(ST_AsMVT(f)) FROM (
                SELECT id, {function}({self.geom}, {tile}) AS geom
                FROM {self.table} WHERE {self.geom} && {tile}
                 AND {self.condition}) f""",
            (self.table,), method=method, base=self.settings,
            columns=f"({self.geom})", runs=self.runs, varies=True)

    def __call__(self, harness: Harness) -> Result:
        tile = f"'{harness.db.value(f'SELECT {self.tile}')}'::geometry"
        result = Against(self._statement(OURS, RQTREE, tile),
                         self._statement(USUAL, GIST, tile))(harness)
        size, usual = result.ours.rows or 0, result.rival.rows or 0
        if not 0.9 * usual <= size <= 1.02 * usual:
            raise Failure(f"the tile has {size} bytes, and not {usual}")
        return replace(result, note=f"{size:,} bytes, against {usual:,}")
