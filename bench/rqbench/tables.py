"""The tables: what each holds, and loading those that are missing."""

import json
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Optional, Union

from . import formats, sources
from .console import Failure, say
from .database import Database, Row

GEOMETRY_COLUMNS = "id integer NOT NULL, geom geometry(Geometry, 4326)"
MERCATOR_COLUMNS = "id integer NOT NULL, geom geometry(Geometry, 3857)"
GEOGRAPHY_COLUMNS = "id integer NOT NULL, geom geography(Geometry, 4326)"
WORLD = "ST_MakeEnvelope(-180, -90, 180, 90, 4326)"


@dataclass(frozen=True)
class Table:
    """A table, filled by a query over the tables it needs or by a reader."""

    contents: Union[str, Callable[[], Iterable[Row]]]
    # None where the count depends on the version of GEOS.
    rows: Optional[int]
    needs: tuple[str, ...] = ()
    columns: str = GEOMETRY_COLUMNS
    # What follows the columns in CREATE TABLE, and statements to run after it.
    options: str = ""
    setup: tuple[str, ...] = ()


def _cities() -> Iterator[Row]:
    for key, city in enumerate(json.loads(sources.read(sources.CITIES)), 1):
        yield key, f"POINT({city['lng']} {city['lat']})"


def _city_names() -> Iterator[Row]:
    for key, city in enumerate(json.loads(sources.read(sources.CITIES)), 1):
        yield key, city["name"], city["country"]


def _countries() -> Iterator[Row]:
    features = formats.topojson_features(sources.COUNTRIES, "countries")
    for key, feature in enumerate(features, 1):
        yield key, formats.hex_wkb(feature), feature["properties"]["name"]


def _counties() -> Iterator[Row]:
    features = formats.topojson_features(sources.COUNTIES, "counties")
    return enumerate(map(formats.hex_wkb, features), 1)


def _land() -> Iterator[Row]:
    features = formats.geojson_features(sources.LAND)
    return enumerate(map(formats.hex_wkb, features), 1)


def _town_features(kind: str) -> Iterator[Row]:
    features = formats.tile_features(sources.TOWNS, "osm")
    return enumerate((formats.hex_wkb(feature) for feature in features
                      if feature["geometry"]["type"].endswith(kind)), 1)


def _side_by_side(table: str, condition: str = "true") -> Table:
    """Sixteen copies of some of the towns' features, 60 km apart."""
    return Table(f"""
        SELECT row_number() OVER (ORDER BY copy, id),
               ST_Translate(geom, copy % 4 * 60000, copy / 4 * 60000)
        FROM {table}, generate_series(0, 15) copy
        WHERE {condition} ORDER BY 1""", None, (table,), MERCATOR_COLUMNS)


def _on_sphere(table: str, condition: str = "true") -> Table:
    return Table(f"SELECT id, geom FROM {table} WHERE {condition} ORDER BY id",
                 None, (table,), GEOGRAPHY_COLUMNS)


def _dumped(function: str, table: str) -> str:
    return f"""
        SELECT row_number() OVER (ORDER BY t.id, part.path), part.geom
        FROM {table} t, {function}(t.geom) part"""


# A piece keeps the id of the row that it was cut from.
PIECES = "SELECT id, ST_Subdivide(geom, 256) AS geom FROM valid"

# ST_Subdivide fails on the invalid rows of land, and ST_MakeValid takes too
# long.  So rqtree_clip cuts them, along squares that are quartered until no
# polygon in them has more than 256 vertices.
LAND_PIECES = Table(
    """WITH RECURSIVE squares (x, y, side, crowded) AS (
           SELECT x::float8, y::float8, 8::float8, true
           FROM generate_series(-184, 180, 8) x, generate_series(-96, 90, 8) y
           UNION ALL
           SELECT a, b, half, EXISTS (
               SELECT FROM ST_MakeEnvelope(a, b, a + half, b + half, 4326) win,
                           rqtree_clip('uncut_geom', win), ST_Dump(geom) part
               WHERE ST_NPoints(part.geom) > 256)
           FROM squares, float8div(side, 2) half,
                unnest(ARRAY[x, x + half]) a, unnest(ARRAY[y, y + half]) b
           WHERE crowded)
       SELECT uncut.id, part.geom
       FROM squares, ST_MakeEnvelope(x, y, x + side, y + side, 4326) win,
            rqtree_clip('uncut_geom', win) c
            JOIN uncut ON uncut.ctid = c.row_id, ST_Dump(c.geom) part
       WHERE NOT crowded""", None, ("land",),
    setup=("CREATE TEMP TABLE uncut ON COMMIT DROP AS TABLE land",
           "CREATE INDEX uncut_geom ON uncut USING rqtree (geom)"))

TABLES = {
    "cities": Table(_cities, 171_075),
    # Kept apart, so that rows of cities are as narrow as those of vertices.
    "city_names": Table(
        _city_names, 171_075,
        columns="id integer NOT NULL, name text, country text"),
    "countries": Table(
        _countries, 255, columns=f"{GEOMETRY_COLUMNS}, name text"),
    "land": Table(_land, 250),
    "counties": Table(_counties, 3_231),
    "valid": Table(
        """SELECT id, ST_CollectionExtract(ST_MakeValid(geom), 3)
           FROM countries ORDER BY id""", 255, ("countries",)),
    "pieces": Table(PIECES, None, ("valid",)),
    "land_pieces": LAND_PIECES,
    "islands": Table(_dumped("ST_Dump", "land"), 81_848, ("land",)),
    "segments": Table(
        _dumped("ST_DumpSegments", "countries"), 540_601, ("countries",)),
    # Every fourth vertex of each ring, in an order shuffled by a hash.
    "vertices": Table(
        """SELECT row_number() OVER (ORDER BY
                      hashint8extended(i.id * 10000000::int8 + p.n, 0)),
                  p.geom
           FROM islands i,
                ST_DumpPoints(i.geom) WITH ORDINALITY p (path, geom, n)
           WHERE p.path[2] % 4 = 0""", 1_909_361, ("islands",)),
    "town_polygons": Table(
        partial(_town_features, "Polygon"), None, columns=MERCATOR_COLUMNS),
    "town_lines": Table(
        partial(_town_features, "LineString"), None, columns=MERCATOR_COLUMNS),
    "buildings": _side_by_side(
        "town_polygons",
        "CASE WHEN ST_Area(geom) < 20000 THEN ST_IsValid(geom) END"),
    "roads": _side_by_side("town_lines"),
    "kerbs": Table(
        """SELECT row_number() OVER (), ST_Translate(
                  ST_Centroid(geom), 30 * random() - 15, 30 * random() - 15)
           FROM (SELECT geom FROM buildings
                 ORDER BY hashint4(id), id LIMIT 20000) b""",
        20_000, ("buildings",), MERCATOR_COLUMNS),
    "valid_counties": Table(
        "SELECT * FROM counties WHERE ST_IsValid(geom) ORDER BY id", None,
        ("counties",)),
    "collections": Table(
        "SELECT id, ST_ForceCollection(geom) FROM valid ORDER BY id", 255,
        ("valid",)),
    "trips": Table(
        """SELECT id, geom, id % 200,
                  timestamptz '2025-01-01 00:00+00' + id * interval '10 s'
           FROM vertices WHERE id <= 600000 ORDER BY id""", 600_000,
        ("vertices",), f"{GEOMETRY_COLUMNS}, tenant integer, at timestamptz"),
    "places": _on_sphere("cities"),
    # Antarctica's outline stops at 85 degrees south.
    "nations": _on_sphere("valid", "ST_YMin(geom) > -80"),
    # Russia and Fiji cross the antimeridian, so a cut in the plane would
    # change them.
    "other_nations": Table(
        """SELECT * FROM nations
           WHERE ST_XMax(geom::geometry) - ST_XMin(geom::geometry) < 360
           ORDER BY id""", 251, ("nations",), GEOGRAPHY_COLUMNS),
    # Short edges are nearly the same on the sphere as in the plane.
    "nation_pieces": Table(
        """SELECT id, ST_Segmentize(piece, 0.1)
           FROM other_nations,
                ST_MakeValid(ST_Segmentize(geom, 10000)::geometry) plane,
                ST_Subdivide(ST_CollectionExtract(plane, 3), 256) piece""",
        None, ("other_nations",), GEOGRAPHY_COLUMNS),
    "districts": _on_sphere("valid_counties", "NOT ST_IsEmpty(geom)"),
    "plots": Table(
        "SELECT id, ST_Transform(geom, 4326) FROM buildings ORDER BY id", None,
        ("buildings",), GEOGRAPHY_COLUMNS),
    "doors": Table(
        "SELECT id, ST_Transform(geom, 4326) FROM kerbs ORDER BY id", 20_000,
        ("kerbs",), GEOGRAPHY_COLUMNS),
    "routes": Table(
        """SELECT a.id, ST_MakeLine(a.geom, b.geom)
           FROM cities a JOIN cities b ON b.id = a.id + 50
           WHERE a.id % 20 = 0 ORDER BY a.id""", None, ("cities",),
        GEOGRAPHY_COLUMNS),
}


def _load(db: Database, name: str, table: Table) -> None:
    say(f"Loading {name}")
    with db.transaction(commit=True):
        db.run("SET LOCAL work_mem = '256MB'")
        db.run("SELECT setseed(hashtext(%s) / 2.0^31)", name)
        db.run(f"CREATE TABLE {name} ({table.columns}) {table.options}")
        for statement in table.setup:
            db.run(statement)
        if isinstance(table.contents, str):
            db.run(f"INSERT INTO {name} {table.contents}")
        else:
            db.copy(name, table.contents())
    db.run(f"VACUUM (FREEZE, ANALYZE) {name}")


def count(db: Database, name: str) -> int:
    """Count a table's rows in its heap.

    count(*) might scan a whole index instead, and on PostGIS 3.3 an index-only
    scan of an SP-GiST index can crash the server.
    """
    return int(db.value(f"SELECT count(id) FROM {name}"))


def ensure(db: Database, names: Iterable[str],
           catalog: dict[str, Table] = TABLES) -> None:
    """Load the named tables that are missing, and check their row counts."""
    for name in names:
        table = catalog[name]
        if db.value("SELECT to_regclass(%s)", name) is None:
            ensure(db, table.needs, catalog)
            _load(db, name, table)
        rows = count(db, name)
        if rows == 0 or table.rows not in (None, rows):
            raise Failure(f'table "{name}" has {rows} rows, but should have '
                          f'{table.rows or "some"}; use an empty database')
