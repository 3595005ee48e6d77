"""Ordinary queries around a predicate, at which GiST does well."""

from .whole_queries import WholeQuery

COUNT = "SELECT count(*), sum(id) FROM"
PAIRS = "SELECT count(*), sum(a.id + b.id) FROM"

QUERIES = {
    "cheap-filter": ("cheap filter, undecided predicate", WholeQuery(
        f"""{COUNT} squares WHERE kind = 7 AND ST_Intersects(
            geom, ST_ForceCollection(ST_Buffer(ST_Point(500, 500), 200)))""",
        ("squares",))),
    "self-join": ("self-join without the row itself", WholeQuery(
        f"""{PAIRS} discs a JOIN discs b
            ON a.id <> b.id AND ST_Contains(a.geom, b.geom)""", ("discs",))),
    "first-page": ("first page of a wide window", WholeQuery(
        f"""{COUNT} (SELECT id FROM events
            WHERE ST_Intersects(geom, ST_MakeEnvelope(0, 0, 700, 700))
            ORDER BY id LIMIT 1000) s""", ("events",))),
    "selective-btree": ("selective B-tree, wide radius", WholeQuery(
        f"""{COUNT} events WHERE day BETWEEN 100 AND 120
            AND ST_DWithin(geom, ST_Point(500, 500), 500)""", ("events",))),
    "whole-map": ("filter, window over the whole map", WholeQuery(
        f"""{COUNT} events WHERE kind = 7
            AND ST_Intersects(geom, ST_MakeEnvelope(-1, -1, 1001, 1001))""",
        ("events",))),
    "wide-box": ("wide box", WholeQuery(
        f"{COUNT} events WHERE geom && ST_MakeEnvelope(0, 0, 500, 500)",
        ("events",))),
    "quantized-rows": ("quantized rows", WholeQuery(
        f"""{COUNT} generate_series(1, 20) i, quantized WHERE ST_Intersects(
            geom, ST_Expand(ST_Point(8 + i / 21.0, 47.5), 0.01))""",
        ("quantized",))),
    "quantized-query": ("quantized query", WholeQuery(
        f"""{COUNT} events WHERE ST_Intersects(geom, ST_QuantizeCoordinates(
            ST_Buffer(ST_Point(500.123456789, 500.123456789), 10), 2))""",
        ("events",))),
    "arcs-within": ("arcs within a radius", WholeQuery(
        f"""{COUNT} generate_series(1, 20) i, arcs
            WHERE ST_DWithin(geom, ST_Point(i * 40, 500), 10)""", ("arcs",))),
    "nearest-arcs": ("nearest arcs", WholeQuery(
        f"""{COUNT} generate_series(1, 20) i, LATERAL (SELECT id FROM arcs
            ORDER BY geom <-> ST_Point(i * 40, 500) LIMIT 5) s""", ("arcs",))),
    "touching-pairs": ("join whose pairs all touch", WholeQuery(
        f"{PAIRS} lakes a JOIN piers b ON ST_Intersects(a.geom, b.geom)",
        ("lakes", "piers"))),
    "partitionwise": ("partitionwise join", WholeQuery(
        f"""{PAIRS} visits a JOIN zones b
            ON a.kind = b.kind AND ST_Contains(b.geom, a.geom)""",
        ("zones",), ("visits",), switch="enable_partitionwise_join")),
    "self-join-all": ("self-join that finds each row itself", WholeQuery(
        f"{PAIRS} discs a JOIN discs b ON ST_Intersects(a.geom, b.geom)",
        ("discs",))),
    "three-rows": ("join with a table of three rows", WholeQuery(
        f"{PAIRS} events a JOIN depots b ON ST_Intersects(a.geom, b.geom)",
        ("depots",), ("events",))),
    "one-candidate": ("large queries with one candidate or none", WholeQuery(
        f"{PAIRS} lakes a JOIN rafts b ON ST_Intersects(a.geom, b.geom)",
        ("rafts",), ("lakes",))),
    "equijoin": ("equijoin with a predicate", WholeQuery(
        f"""{PAIRS} events a JOIN squares b
            ON a.id = b.id AND ST_DWithin(a.geom, b.geom, 50)""",
        ("events", "squares"))),
    "by-key": ("one row by its key, with a predicate", WholeQuery(
        f"""{COUNT} events WHERE id = 5
            AND ST_Intersects(geom, ST_MakeEnvelope(-1, -1, 1001, 1001))""",
        ("events",))),
    "any-row": ("is there any row in a large polygon", WholeQuery(
        """SELECT count(*) FROM lakes a WHERE EXISTS (
           SELECT FROM events b WHERE ST_Intersects(a.geom, b.geom))""",
        ("events",), ("lakes",))),
    "partitions": ("small window over 100 partitions", WholeQuery(
        f"""{COUNT} archive
            WHERE ST_Intersects(geom, ST_MakeEnvelope(500, 500, 510, 510))""",
        ("archive",))),
    "nearest-filtered": ("nearest rows that pass a filter", WholeQuery(
        f"""{COUNT} (SELECT id FROM squares WHERE kind = 7
            ORDER BY geom <-> ST_Point(500, 500) LIMIT 10) s""",
        ("squares",))),
    "touches": ("join on ST_Touches", WholeQuery(
        f"""{PAIRS} lakes a JOIN piers b
            ON ST_Touches(a.geom, b.geom) AND b.id % 20 = 0""",
        ("lakes", "piers"))),
    "touch-between": ("join whose pairs touch between vertices", WholeQuery(
        f"{PAIRS} lakes a JOIN jetties b ON ST_Intersects(a.geom, b.geom)",
        ("lakes", "jetties"))),
    "grid": ("neighbours in a grid", WholeQuery(
        f"""{PAIRS} tiles a JOIN tiles b
            ON a.id < b.id AND ST_Touches(a.geom, b.geom)""", ("tiles",))),
    "place-and-time": ("join by place and time", WholeQuery(
        f"""{PAIRS} pings a JOIN pings b ON ST_DWithin(a.geom, b.geom, 10)
            AND b.at BETWEEN a.at - interval '1h' AND a.at + interval '1h'
            WHERE a.flagged""", ("pings",))),
    "wide-geography": ("geography that is over 120 degrees wide", WholeQuery(
        f"""{COUNT} buoys WHERE ST_Intersects(
            geom, ST_MakeEnvelope(-70, -3, 70, 3, 4326)::geography)""",
        ("buoys",))),
    "close-call": ("one close call between two large geographies", WholeQuery(
        f"""{COUNT} strips WHERE ST_DWithin(geom, ST_Segmentize(
            ST_MakeEnvelope(0, 0, 1, 1, 4326), 0.004)::geography, 0.1)""",
        ("strips",))),
    "tracks": ("tracks that come close at about the same time", WholeQuery(
        f"""{PAIRS} tracks a JOIN tracks b ON ST_DWithin(a.geom, b.geom, 100)
            AND a.start BETWEEN b.start - 1000 AND b.start + 1000
            WHERE b.id <= 200""", ("tracks",))),
    "tracks-indexed": ("the same, with the time in a second index", WholeQuery(
        f"""{PAIRS} tracks a JOIN tracks b ON ST_DWithin(a.geom, b.geom, 100)
            AND a.geom &&& ST_Expand(b.geom, 100, 100, 0, 0) AND a.id <> b.id
            WHERE b.id <= 200""", ("tracks",))),
    "many-rings": ("two rows of 20,000 rings each", WholeQuery(
        f"""{COUNT} bands WHERE ST_DWithin(geom, (SELECT ST_Translate(
            geom, 0.0013, 0.0007) FROM bands WHERE id = 0), 1e-5)""",
        ("bands",))),
    "client-map": ("a client's whole map, as geography", WholeQuery(
        f"""{COUNT} buoys WHERE ST_Intersects(
            geom, ST_MakeEnvelope(-179.5, -85, 179.5, 85, 4326)::geography)""",
        ("buoys",))),
    "seas": ("points in seas, of which one is an ocean", WholeQuery(
        f"{PAIRS} ships a JOIN seas b ON ST_Covers(b.geom, a.geom)",
        ("seas",), ("ships",))),
    "nearest-sea": ("the nearest of those seas", WholeQuery(
        """SELECT count(*), round(sum(d) / 1000) FROM ships a, LATERAL (SELECT
           b.geom <-> a.geom AS d FROM seas b ORDER BY 1 LIMIT 1) s""",
        ("seas",), ("ships",))),
    "widened-boxes":
    ("boxes that each row's own radius has widened", WholeQuery(
        f"""{PAIRS} buoys a JOIN couriers b ON b.geom && a.geom
            AND ST_DWithin(b.geom, a.geom, b.reach) WHERE a.id % 500 = 0""",
        ("couriers",), ("buoys",))),
    "heights": ("a window and a range of heights", WholeQuery(
        f"""{COUNT} beams WHERE geom && ST_MakeEnvelope(2e4, 2e4, 25e3, 25e3)
            AND ST_ZMin(geom) BETWEEN 39960 AND 40040 AND ST_3DDWithin(geom,
            ST_Force3D(ST_MakeEnvelope(2e4, 2e4, 25e3, 25e3), 40020), 20)""",
        ("beams",))),
    "or-of-btrees": ("an OR of two B-trees, and a wide window", WholeQuery(
        f"""{COUNT} events WHERE (day = 7 OR id = 5)
            AND ST_Intersects(geom, ST_MakeEnvelope(0, 0, 600, 600))""",
        ("events",))),
    "same-owner": ("near rows of the same owner", WholeQuery(
        f"""{PAIRS} holdings a LEFT JOIN holdings b ON a.owner = b.owner
            AND ST_DWithin(a.geom, b.geom, 0.05) WHERE a.id <= 100""",
        ("holdings",))),
    "huge-route": ("distances to a geography of 200,000 vertices", WholeQuery(
        """SELECT count(*), round(sum(ST_Distance(geom, (SELECT ST_Segmentize(
           geography 'LINESTRING(0 0,20 10)', 12))))) FROM buoys
           WHERE ST_DWithin(geom, ST_Point(10, 5, 4326), 1e6)""",
        ("buoys",))),
}
