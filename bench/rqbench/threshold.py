"""Workloads that show from how many vertices on a shape pays."""

from dataclasses import dataclass, replace

from . import display, samples, tables
from .harness import Harness
from .indexes import GEOM, RQTREE, Index
from .lookups import Lookup
from .results import Result

ROWS = 5_000


@dataclass(frozen=True)
class WithAndWithoutShapes:
    """Finds the polygon that holds a point, among polygons of one size."""

    vertices: int

    def _table(self) -> tables.Table:
        """Give stars of uneven radius, which fill a grid over the cities."""
        return tables.Table(
            f"""SELECT id, ST_MakePolygon(ST_MakeLine(ST_Point(
                       id % 100 * 3.6 - 178.2 + 1.8 * r * cos(a),
                       id / 100 * 2.6 - 53.7 + 1.3 * r * sin(a), 4326)
                       ORDER BY i))
                FROM generate_series(0, {ROWS - 1}) id,
                     generate_series(0, {self.vertices - 1}) i,
                     float8mul(2 * pi() / {self.vertices - 1},
                               i % {self.vertices - 1}) a,
                     float8pl(0.85, 0.15 * sin(5 * a + id)) r
                GROUP BY id""", ROWS)

    def __call__(self, harness: Harness) -> Result:
        table = f"stars_{self.vertices}"
        shaped, plain = (Index(table, RQTREE, f"{GEOM} WITH ({option})")
                         for option in (f"shape_vertices = {self.vertices}",
                                        "shapes = off"))
        for index in (shaped, plain):
            harness.indexes.ensure(index, {table: self._table()})
        lookup = Lookup(table, samples.cities(40_000),
                        "ST_Intersects(t.geom, q.geom)")
        result = lookup.compare(harness, {RQTREE: shaped, "no shapes": plain})
        sizes = [display.size(harness.indexes.size(index) / ROWS)
                 for index in (shaped, plain)]
        return replace(result, note=f"the index takes {sizes[0]} a row, "
                                    f"against {sizes[1]}")
