"""The tables of the whole jobs, which are made from the real data."""

from .tables import GEOGRAPHY_COLUMNS, TABLES, Table

KEYED = "id integer PRIMARY KEY, geom geometry"
RIDE = "id integer PRIMARY KEY, fare integer, geom geometry, dropoff geometry"

JOB_TABLES = {
    **TABLES,
    # Countries, and within one of them its counties.
    "areas": Table(
        """SELECT row_number() OVER (), geom
           FROM (SELECT geom FROM valid WHERE NOT ST_IsEmpty(geom)
                 UNION ALL SELECT geom FROM valid_counties) s""",
        None, ("valid", "valid_counties"), KEYED),
    "rides": Table(
        """SELECT row_number() OVER (), (random() * 60)::int, geom,
                  ST_Translate(geom, random() * 0.6 - 0.3,
                               random() * 0.6 - 0.3)
           FROM (SELECT ST_Translate(geom, random() * 0.1 - 0.05,
                                     random() * 0.1 - 0.05) AS geom
                 FROM cities, generate_series(1, 6) ORDER BY random()) s""",
        1_026_450, ("cities",), RIDE),
    "few_rides": Table(
        "SELECT * FROM rides WHERE id <= 102645", 102_645, ("rides",), RIDE),
    "area_pieces": Table(
        "SELECT id, ST_Subdivide(geom, 256) FROM areas", None, ("areas",)),
    "outlines": Table(
        "SELECT id, ST_Boundary(geom) FROM areas WHERE ST_YMin(geom) > -85",
        None, ("areas",)),
    "border_pieces": Table(
        "SELECT id, ST_Subdivide(geom, 128) FROM outlines", None,
        ("outlines",)),
    "border_arcs": Table("SELECT id, geom::geography FROM outlines", None,
                         ("outlines",), GEOGRAPHY_COLUMNS),
    "arc_pieces": Table(
        """SELECT id, piece::geography FROM border_arcs,
           ST_Subdivide(ST_Segmentize(geom, 10000)::geometry, 128) piece""",
        None, ("border_arcs",), GEOGRAPHY_COLUMNS),
    "sites": Table(
        """SELECT row_number() OVER (),
                  ST_Buffer(geom, 0.002 + random() * 0.004, 1)
           FROM (SELECT geom FROM cities ORDER BY random() LIMIT 20000) c""",
        20_000, ("cities",), KEYED),
    # Each ride has the last area whose box it is in.
    "labelled": Table(
        """SELECT r.id, r.geom, max(z.id)
           FROM rides r JOIN (SELECT id, ST_Envelope(geom) AS box FROM areas
                              OFFSET 0) z ON z.box && r.geom
           WHERE r.id <= 10000 GROUP BY r.id ORDER BY r.id""",
        None, ("rides", "areas"), f"{KEYED}, area integer"),
    "runners": Table(
        "SELECT id, geom::geography, 1000 + mod(id * 7919, 20000) FROM cities",
        None, ("cities",), f"{GEOGRAPHY_COLUMNS}, reach float8"),
    "keyed_buildings": Table("TABLE buildings", None, ("buildings",), KEYED),
    "mapped": Table(
        "SELECT id, geom FROM valid WHERE ST_YMin(geom) > -85", None,
        ("valid",)),
    "cells": Table(
        """SELECT row_number() OVER (), geom
           FROM ST_HexagonGrid(0.4, ST_MakeEnvelope(-10, 36, 30, 60, 4326))""",
        None, (), KEYED),
}
