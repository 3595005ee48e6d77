"""Made-up tables, each shaped to bring out one way of losing to GiST."""

from typing import Optional

from .tables import GEOGRAPHY_COLUMNS, Table

COLUMNS = "id integer NOT NULL, kind integer, geom geometry"


def _table(contents: str, rows: Optional[int], *needs: str) -> Table:
    return Table(contents, rows, needs, COLUMNS)


def _partitioned(name: str, contents: str, rows: int, source: str,
                 parts: int) -> Table:
    """Spread the rows over partitions by their kind."""
    return Table(
        contents, rows, (source,), COLUMNS, options="PARTITION BY LIST (kind)",
        setup=tuple(
            f"CREATE TABLE {name}{part} PARTITION OF {name} "
            f"FOR VALUES IN ({part})" for part in range(parts)))


SYNTHETIC = {
    # Points in no spatial order, with B-trees beside the spatial index.
    "events": Table(
        """SELECT i, i % 100, i / 1000,
                  ST_Point(random() * 1000, random() * 1000)
           FROM generate_series(1, 500000) i""", 500_000,
        columns="id integer PRIMARY KEY, kind integer, day integer, "
                "geom geometry",
        setup=("CREATE INDEX ON events (day)",)),
    "discs": _table(
        """SELECT i, i % 100, ST_Buffer(ST_Point(i % 60, i / 60), 0.4, 100)
           FROM generate_series(1, 3000) i""", 3_000),
    "squares": _table(
        """SELECT i, i % 100, ST_MakeEnvelope(x, y, x + 1, y + 1)
           FROM (SELECT i, random() * 1000 AS x, random() * 1000 AS y
                 FROM generate_series(1, 200000) i) s""", 200_000),
    # Quantizing moves the vertices, and leaves the stored box as it was.
    "quantized": _table(
        """SELECT i, 0, ST_QuantizeCoordinates(ST_Buffer(
                  ST_Point(8 + random(), 47 + random()), 0.001, 3), 4)
           FROM generate_series(1, 30000) i""", 30_000),
    "arcs": _table(
        """SELECT i, 0, ST_Translate('CIRCULARSTRING(0 0,0.5 0.4,1 0)',
                                     random() * 1000, random() * 1000)
           FROM generate_series(1, 50000) i""", 50_000),
    "zones": _partitioned(
        "zones", "SELECT id, id % 2, ST_Segmentize(geom, 0.001) FROM discs",
        3_000, "discs", parts=2),
    "visits": _partitioned(
        "visits", """SELECT id, id % 2, ST_Scale(geom, 0.06, 0.05)
                     FROM events WHERE id <= 20000""",
        20_000, "events", parts=2),
    "archive": _partitioned(
        "archive", "SELECT id, kind, geom FROM events WHERE id <= 100000",
        100_000, "events", parts=100),
    "lakes": _table(
        """SELECT i, 0, ST_Buffer(ST_Point(i * 10, 0), 4, 5000)
           FROM generate_series(0, 19) i""", 20),
    # Each starts at a vertex of a lake and leads away from it.
    "piers": _table(
        """SELECT row_number() OVER (), 0, ST_MakeLine(
                  d.geom, ST_Point(ST_X(d.geom) * 1.01 - id / 10.0,
                                   ST_Y(d.geom) * 1.01))
           FROM lakes, ST_DumpPoints(geom) d WHERE d.path[2] % 200 = 0
           ORDER BY random()""", 2_000, "lakes"),
    # The same, but each starts at the middle of an edge, as nearly as can be.
    "jetties": _table(
        """SELECT row_number() OVER (), 0, ST_MakeLine(
                  foot, ST_Point(ST_X(foot) * 1.01 - id / 10.0,
                                 ST_Y(foot) * 1.01))
           FROM lakes, ST_DumpSegments(geom) d, ST_Centroid(d.geom) foot
           WHERE d.path[2] % 200 = 0 ORDER BY random()""", 2_000, "lakes"),
    # One small square lies in each of half the lakes.
    "rafts": _table(
        """SELECT i, 0, ST_Expand(ST_Point(i % 10 * 20, i / 10 * 10), 0.1)
           FROM generate_series(0, 9999) i""", 10_000),
    "tiles": _table(
        """SELECT x * 30 + y, 0,
                  ST_Segmentize(ST_MakeEnvelope(x, y, x + 1, y + 1), 0.2)
           FROM generate_series(0, 29) x, generate_series(0, 29) y""", 900),
    "depots": _table(
        """SELECT i, 0, ST_Expand(ST_Point(i * 250, 500), 100)
           FROM generate_series(1, 3) i""", 3),
    # Positions in the order of their times.
    "pings": Table(
        """SELECT i, i % 200 = 0, to_timestamp(1.7e9 + i * 10),
                  ST_Point(random() * 1000, random() * 1000)
           FROM generate_series(1, 300000) i""", 300_000,
        columns="id integer, flagged boolean, at timestamptz, geom geometry",
        setup=("CREATE INDEX ON pings (at)",)),
    "buoys": Table(
        """SELECT i, ST_Point(random() * 358 - 179, random() * 120 - 55, 4326)
           FROM generate_series(1, 100000) i""", 100_000,
        columns=GEOGRAPHY_COLUMNS),
    # A strip that ends a third of a metre west of Greenwich, a disc to the
    # east of it, and points far away.
    "strips": Table(
        """SELECT -1, ST_Segmentize(ST_MakeEnvelope(-1, 0, -0.000003, 1, 4326),
                                    0.004)
           UNION ALL SELECT 0, ST_Buffer(ST_Point(0.5, 0.5, 4326), 0.1, 20)
           UNION ALL SELECT i, ST_Point(50 + i / 100.0, 0, 4326)
           FROM generate_series(1, 2000) i""", 2_002,
        columns=GEOGRAPHY_COLUMNS),
    # M is the time, for which a second index serves.
    "tracks": Table(
        """SELECT id, start, ST_MakeLine(ST_MakePointM(
                  x + k * dx + sin(k / 5.0) * 50,
                  y + k * dy + cos(k / 7.0) * 50, start + k * 10) ORDER BY k)
           FROM (SELECT id, random() * 2e4 AS x, random() * 2e4 AS y,
                        random() * 80 - 40 AS dx, random() * 80 - 40 AS dy,
                        random() * 2592000 AS start
                 FROM generate_series(1, 20000) id) t, generate_series(0, 99) k
           GROUP BY id, start""", 20_000,
        columns="id integer PRIMARY KEY, start float8, geom geometry",
        setup=("CREATE INDEX ON tracks (start)",
               "CREATE INDEX ON tracks "
               "USING gist (geom gist_geometry_ops_nd)")),
    # One row of square bands around the origin, and points far away.
    "bands": _table(
        """SELECT 0, 0, ST_Collect(ST_MakePolygon(
                  ST_Boundary(ST_Expand(ST_Point(0, 0), i * 0.05)), ARRAY[
                  ST_Boundary(ST_Expand(ST_Point(0, 0), i * 0.05 - 0.025))]))
           FROM generate_series(1, 10000) i
           UNION ALL SELECT i, 0, ST_Point(1000 + i, 0)
           FROM generate_series(1, 2000) i""", 2_001),
    "seas": Table(
        """SELECT i, ST_Buffer(ST_Point(i % 20 * 3, i / 20 * 3, 4326), 1, 32)
                     ::geography FROM generate_series(0, 299) i
           UNION ALL SELECT 300, ST_Segmentize(geography 'MULTIPOLYGON(
                  ((130 5,-160 5,-90 5,-120 50,150 50,130 5)),
                  ((120 5,125 5,125 9,120 5)))', 20000)""", 301,
        columns=GEOGRAPHY_COLUMNS),
    "ships": Table(
        """SELECT i, ST_Point(random() * 60, random() * 40, 4326)
           FROM generate_series(1, 1000) i""", 1_000,
        columns=GEOGRAPHY_COLUMNS),
    "couriers": Table(
        """SELECT id, _ST_Expand(geom, reach), reach
           FROM buoys, mod(id * 7919, 20000) reach""", 100_000, ("buoys",),
        "id integer, geom geography, reach float8"),
    "beams": Table(
        """SELECT i, 0, ST_MakeLine(ST_MakePoint(x, y, z),
                                    ST_MakePoint(x + 90, y + 70, z + 40))
           FROM (SELECT i, random() * 1e5 AS x, random() * 1e5 AS y,
                        round(random() * 2000) * 40 AS z
                 FROM generate_series(1, 300000) i) s""", 300_000,
        columns=COLUMNS, setup=("CREATE INDEX ON beams (ST_ZMin(geom))",)),
    "holdings": Table(
        """SELECT i, i % 2000, ST_Buffer(ST_Point(i % 70, i / 70), 0.55, 100)
           FROM generate_series(1, 5000) i""", 5_000,
        columns="id integer PRIMARY KEY, owner integer, geom geometry",
        setup=("CREATE INDEX ON holdings (owner)",)),
}
