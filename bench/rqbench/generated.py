"""Made-up countries and cities, for a demo without a network."""

from dataclasses import replace

from .tables import GEOMETRY_COLUMNS, TABLES, Table

# A hash of n, spread over [0, 1).
_UNIFORM = "(hashint4extended(n, {}) & 16777215) / 16777216::float8"

GENERATED = {
    "cities": Table(
        f"""SELECT n, ST_MakePoint(360 * {_UNIFORM.format(1)} - 180,
                                   120 * {_UNIFORM.format(2)} - 60)
            FROM generate_series(1, 150000) n""", None),
    # Islands on a grid, each a circle whose radius ripples at three scales.
    # The radius stays positive, so the ring never crosses itself.
    "countries": Table(
        """SELECT n + 1,
                  ST_MakePolygon(ST_AddPoint(coast, ST_StartPoint(coast))),
                  'Island ' || n + 1
           FROM generate_series(0, 47) n,
                LATERAL (SELECT 4000 + 500 * n) size (points),
                LATERAL (
                    SELECT ST_MakeLine(
                        ST_MakePoint(n % 12 * 30 - 165 + r * cos(a),
                                     n / 12 * 30 - 45 + r * sin(a)) ORDER BY i)
                    FROM generate_series(1, points) i,
                         LATERAL (SELECT 2 * pi() * i / points) angle (a),
                         LATERAL (SELECT 11 + 2.5 * sin((3 + n % 5) * a + n)
                                         + sin(37 * a) + 0.3 * sin(411 * a))
                             radius (r)) line (coast)""",
        None, columns=f"{GEOMETRY_COLUMNS}, name text"),
    "valid": replace(TABLES["valid"], rows=None),
}
