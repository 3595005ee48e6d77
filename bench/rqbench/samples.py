"""Seeded samples of geometries to look up."""

from dataclasses import dataclass

from . import tables
from .harness import Harness


@dataclass(frozen=True)
class Sample:
    """Rows of a table; size is that of a full run, or 0 for every row."""

    table: str
    size: int
    condition: str = "true"
    needs: tuple[str, ...] = ()
    in_spatial_order: bool = False

    def draw(self, harness: Harness) -> tuple[str, int]:
        """Return the name of a table that holds the sample, and its rows.

        PostGIS caches its work on a geometry that it meets twice in a row.
        A random order defeats that, and a spatial one, which is that of
        PostGIS's Hilbert curve, favours it.
        """
        db = harness.db
        tables.ensure(db, [self.table, *self.needs])
        name = self.table
        if self.size:
            name = f"{harness.scratch}sample"
            db.run(f"DROP TABLE IF EXISTS {name}")
            order = "ORDER BY geom::geometry" if self.in_spatial_order else ""
            db.run(f"""CREATE TABLE {name} AS SELECT * FROM (
                       SELECT * FROM {self.table} WHERE {self.condition}
                       ORDER BY hashint4extended(id, %s), id LIMIT %s) s
                       {order}""",
                   harness.seed, self.size // harness.profile.sample_divisor)
            db.run(f"ANALYZE {name}")
        return name, tables.count(db, name)


def cities(size: int) -> Sample:
    return Sample("cities", size)


def us_cities(size: int) -> Sample:
    return Sample("cities", size,
                  "id IN (SELECT id FROM city_names WHERE country = 'US')",
                  ("city_names",))


def vertices(size: int) -> Sample:
    return Sample("vertices", size)


def small_islands(size: int) -> Sample:
    return Sample("islands", size, "CASE WHEN ST_NPoints(geom) < 1000 "
                                   "THEN ST_IsValid(geom) ELSE false END")
