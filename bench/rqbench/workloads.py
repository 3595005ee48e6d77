"""The list of workloads and their goals."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from . import (as_written, bang, builds, changes, jobs, reduced, regions,
               samples, subdivided)
from .in_memory import CountedJoin
from .indexes import GIST, RQTREE, SMRTREE
from .joins import Join, PlanChoice
from .lookups import Lookup
from .never_slower import QUERIES
from .objects import WithObjects
from .plain_text import PlainText
from .results import Goal
from .scans import ParallelScan
from .threshold import WithAndWithoutShapes
from .tiles import Tiles, WholeTile
from .whole_queries import WholeQuery
from .workload import Measure, Workload, at_both_settings

INTERSECTS = "ST_Intersects(t.geom, q.geom)"
SMALL_BOX = "ST_Expand(q.geom, 0.01)"
BOX = "ST_Expand(q.geom, 0.5)"
WINDOW = f"ST_Intersects(t.geom, {BOX})"
CONTAINS_JOIN = "ST_Contains(v.geom, c.geom)"


def _plan_choices() -> Iterator[Workload]:
    conditions = (CONTAINS_JOIN, "ST_Intersects(v.geom, c.geom)",
                  "ST_DWithin(v.geom, c.geom, 0.1)")
    methods = {"both-ours": (RQTREE, RQTREE), "gist-on-cities": (GIST, RQTREE),
               "gist-on-valid": (RQTREE, GIST)}
    for condition in conditions:
        function = condition.partition("(")[0]
        for variant, (cities, valid) in methods.items():
            yield Workload(
                f"plans/{function[3:].lower()}/{variant}",
                f"cities JOIN valid ON {function}", Goal(1.5, at_most=True),
                PlanChoice(condition, cities, valid,
                           check_on_pieces=function == "ST_DWithin"),
                quick=condition == CONTAINS_JOIN)


def _never_slower() -> Iterator[Workload]:
    def under(query: WholeQuery, settings: str) -> Measure:
        return replace(query, settings=settings)

    for name, (title, query) in QUERIES.items():
        yield from at_both_settings(f"never-slower/{name}", title, 0.9,
                                    partial(under, query), quick=True)
    yield Workload("never-slower/pgbench/default",
                   "point in counties, sent by pgbench", Goal(1.3),
                   PlainText("counties", 10_000))


def _moving_points(name: str, scan: str, title: str) -> list[Workload]:
    fleet = changes.MovingPoints(scan)
    return [Workload(f"changes/{name}-{what}",
                     f"moving points, {title}: {what}", Goal(goal), measure,
                     quick=scan == "indexscan")
            for what, goal, measure in (("size", 1, fleet.size),
                                        ("windows", 1.5, fleet.windows),
                                        ("nearest", 1.5, fleet.nearest))]


def _box_workloads(series: str, method: str,
                   goals: list[Goal]) -> list[Workload]:
    def window(size: int, condition: str,
               box: str) -> Measure:
        lookup = Lookup("vertices", samples.vertices(size), condition,
                        method=method)
        if method == RQTREE:
            return WithObjects(lookup, box)
        return lookup

    work: list[tuple[str, Measure]] = [
        ("build on vertices", builds.Build("vertices", method)),
        ("insert 200,000 vertices",
         builds.Insert("vertices", 200_000, method)),
        ("index size a row, vertices", builds.Size("vertices", method)),
        ("index size a row, segments", builds.Size("segments", method)),
        ("vertices && small window",
         window(40_000, f"t.geom && {SMALL_BOX}", SMALL_BOX)),
        ("vertices in a 1-degree window", window(2_000, WINDOW, BOX)),
        ("10 vertices nearest to a city",
         Lookup("vertices", samples.cities(10_000), nearest=10,
                method=method))]
    names = ("build", "insert", "points-size", "segments-size", "small-window",
             "window", "nearest")
    return [Workload(f"{series}/{name}", title, goal, measure,
                     quick=method == RQTREE)
            for name, (title, measure), goal in zip(names, work, goals)]


def _towns() -> list[Workload]:
    def kerbs(size: int) -> samples.Sample:
        return samples.Sample("kerbs", size)

    def counties(condition: str) -> Lookup:
        return Lookup("valid_counties", samples.Sample("valid_counties", 0),
                      condition)

    by_kerb = [
        Workload("towns/point", "buildings at a kerb",
                 Goal(6),
                 at_kerb := Lookup("buildings", kerbs(20_000), INTERSECTS)),
        Workload("towns/window", "buildings that meet a 600 m square",
                 Goal(4),
                 in_square := Lookup(
                     "buildings", kerbs(2_000),
                     "ST_Intersects(t.geom, ST_Expand(q.geom, 300))")),
        Workload("towns/radius", "roads within 50 m of a kerb",
                 Goal(5),
                 near_kerb := Lookup("roads", kerbs(10_000),
                                     "ST_DWithin(t.geom, q.geom, 50)"))]
    # Few look-ups, or the first would warm the cache for the rest.
    cold = [
        Workload(f"{warm.name}-cold",
                 f"{warm.title}, with nothing in shared buffers", Goal(1.2),
                 replace(lookup, cold=True, sample=kerbs(500)), quick=False)
        for warm, lookup in zip(by_kerb, (at_kerb, in_square, near_kerb))]
    return [
        Workload("towns/buildings-size", "index size a row, buildings",
                 Goal(1.7),
                 builds.Size("buildings")),
        Workload("towns/roads-size", "index size a row, roads",
                 Goal(1.5),
                 builds.Size("roads")),
        Workload("towns/build", "build on buildings",
                 Goal(3),
                 builds.Build("buildings")),
        Workload("towns/insert", "insert 200,000 buildings",
                 Goal(2),
                 builds.Insert("buildings", 200_000)),
        *by_kerb,
        Workload("towns/neighbours", "buildings that meet a building",
                 Goal(6),
                 Lookup("buildings", samples.Sample("buildings", 10_000),
                        INTERSECTS)),
        Workload("towns/road", "buildings that meet a road",
                 Goal(8),
                 Lookup("buildings", samples.Sample("roads", 5_000),
                        INTERSECTS)),
        Workload("towns/counties", "counties that meet a county",
                 Goal(5),
                 counties(INTERSECTS)),
        Workload("towns/counties-touch", "counties that touch a county",
                 Goal(10),
                 counties("ST_Touches(t.geom, q.geom)")),
        Workload("towns/collections", "city in valid, as collections",
                 Goal(100),
                 Lookup("collections", samples.cities(2_000), INTERSECTS)),
        *cold,
        Workload("towns/roads-touch", "roads that touch a road",
                 Goal(1),
                 Lookup("roads", samples.Sample("roads", 5_000),
                        "ST_Touches(t.geom, q.geom)")),
        Workload("towns/countries-touch",
                 "rows of valid that touch a row of valid",
                 Goal(1),
                 Lookup("valid", samples.Sample("valid", 0),
                        "ST_Touches(t.geom, q.geom)"), quick=False),
        Workload("towns/nearest", "10 buildings nearest to a kerb",
                 Goal(1),
                 Lookup("buildings", kerbs(5_000), nearest=10)),
        Workload("smrtree/neighbours",
                 "buildings that meet a building",
                 Goal(1),
                 Lookup("buildings", samples.Sample("buildings", 10_000),
                        INTERSECTS, method=SMRTREE), quick=False)]


def _geography() -> list[Workload]:
    def lookup(table: str, probes: str, size: int,
               condition: str = "true", nearest: int = 0) -> Lookup:
        return Lookup(table, samples.Sample(probes, size), condition, nearest,
                      with_spgist=False)

    def within(metres: int) -> str:
        return f"ST_DWithin(t.geom, q.geom, {metres})"

    # These are where GiST has the best chance.
    names = ("plots", "plot-boxes", "districts", "along-route", "routes",
             "route-box", "nearest-nation", "nearest-plots", "insert", "doors",
             "build-nations")
    others: list[tuple[str, Measure]] = [
        ("plots that meet a plot",
         lookup("plots", "plots", 5_000, INTERSECTS)),
        ("plots && a plot",
         lookup("plots", "plots", 10_000, "t.geom && q.geom")),
        ("districts that meet a district",
         lookup("districts", "districts", 1_000, INTERSECTS)),
        ("places within 5 km of a route",
         lookup("places", "routes", 1_000, within(5_000))),
        ("routes within 5 km of a city",
         lookup("routes", "places", 2_000, within(5_000))),
        ("places && a route",
         lookup("places", "routes", 1_000, "t.geom && q.geom")),
        ("nation nearest to a city",
         lookup("nations", "places", 200, nearest=1)),
        ("10 plots nearest to a plot",
         lookup("plots", "plots", 2_000, nearest=10)),
        ("insert 100,000 plots", builds.Insert("plots", 100_000)),
        ("plots within 20 m of a point",
         lookup("plots", "doors", 5_000, within(20))),
        ("build on nations", builds.Build("nations"))]
    return [
        Workload("geography/10-km", "places within 10 km of a city",
                 Goal(3),
                 lookup("places", "places", 20_000, within(10_000))),
        Workload("geography/100-km", "places within 100 km of a city",
                 Goal(10),
                 lookup("places", "places", 2_000, within(100_000))),
        Workload("geography/nearest", "10 places nearest to a city",
                 Goal(3),
                 lookup("places", "places", 10_000, nearest=10)),
        Workload("geography/nation", "city in nations",
                 Goal(500),
                 lookup("nations", "places", 2_000, INTERSECTS)),
        Workload("geography/size", "index size a row, places",
                 Goal(3),
                 builds.Size("places")),
        Workload("geography/build", "build on places",
                 Goal(2), builds.Build("places")),
        *(Workload(f"geography/{name}", title, Goal(1), measure, quick=False)
          for name, (title, measure) in zip(names, others))]


def _index_alone() -> list[Workload]:
    def trips(columns: str, condition: str, nearest: int = 0) -> Lookup:
        return Lookup("trips", samples.Sample("trips", 4_000), condition,
                      nearest, columns=columns)

    def square(side: int) -> str:
        return f"ST_Intersects(t.geom, ST_Expand(q.geom, {side / 2}))"

    tenant = "t.tenant = q.tenant"
    day = """t.at >= date_trunc('day', q.at)
             AND t.at < date_trunc('day', q.at) + interval '1 day'"""
    return [
        Workload("columns/count", "count of vertices in a 10-degree square",
                 Goal(20),
                 Lookup("vertices", samples.vertices(200), square(10),
                        counts=True)),
        Workload("columns/count-join", "count of cities JOIN valid",
                 Goal(3),
                 CountedJoin("cities", "valid")),
        Workload("columns/count-pieces", "count of cities JOIN pieces",
                 Goal(1.5),
                 CountedJoin("cities", "pieces")),
        Workload("columns/tenant", "one tenant's trips in a 4-degree square",
                 Goal(2),
                 trips("(tenant, geom)", f"{tenant} AND {square(4)}")),
        Workload("columns/day", "one day's trips within a degree",
                 Goal(2),
                 trips("(geom, at)",
                       f"{day} AND ST_DWithin(t.geom, q.geom, 1)")),
        Workload("columns/tenant-nearest", "one tenant's 10 nearest trips",
                 Goal(2),
                 trips("(tenant, geom)", tenant, nearest=10)),
        Workload("columns/tie-break", "10 nearest cities, and then by id",
                 Goal(100),
                 Lookup("cities", samples.cities(100), nearest=10,
                        then_by=", t.id")),
        Workload("columns/include", "id of a city's row of valid, by INCLUDE",
                 Goal(1),
                 Lookup("valid", samples.cities(10_000), INTERSECTS,
                        columns="(geom) INCLUDE (id)"), quick=False),
        Workload("columns/all-tenants",
                 "all tenants' trips in a 4-degree square",
                 Goal(1),
                 trips("(tenant, geom)", square(4)), quick=False),
        Workload("columns/insert", "insert 200,000 trips by tenant",
                 Goal(1),
                 builds.Insert("trips", 200_000, columns="(tenant, geom)"),
                 quick=False)]


def _against_experts() -> Iterator[Workload]:
    def holding(table: str, size: int) -> Lookup:
        return Lookup(table, samples.cities(size), INTERSECTS)

    places = samples.Sample("places", 200)
    lookups = {
        "city": (
            "city in valid",
            holding("valid", 2_000)),
        "land": (
            "city in land",
            holding("land", 100)),
        "window": (
            "valid in a 1-degree window",
            Lookup("valid", samples.vertices(1_000), WINDOW)),
        "radius": (
            "valid within 0.1 of a city",
            Lookup("valid", samples.cities(1_000),
                   "ST_DWithin(t.geom, q.geom, 0.1)")),
        "nearest": (
            "row of valid nearest to a city",
            Lookup("valid", samples.cities(1_000), nearest=1)),
        "island": (
            "valid that meet an island",
            Lookup("valid", samples.small_islands(200), INTERSECTS)),
        "nation": (
            "city in nations",
            Lookup("nations", places, INTERSECTS)),
        "distance": (
            "distance to the nearest row of valid",
            Lookup("valid", samples.cities(400), nearest=1,
                   with_distance=True)),
        "country": (
            "city in countries",
            holding("countries", 2_000)),
        "collections": (
            "city in valid, as collections",
            holding("collections", 200)),
        "nearest-nation": (
            "nation nearest to a city",
            Lookup("nations", places, nearest=1, resolution=100))}
    for name, (title, lookup) in lookups.items():
        for variant, measure in subdivided.variants(lookup):
            yield Workload(f"experts/{name}/{variant}", title, Goal(1),
                           measure, quick=name == "city")
    yield Workload("experts/join/subdivided",
                   "cities JOIN valid",
                   Goal(1),
                   subdivided.join)


def _joins() -> Iterator[Workload]:
    cases: list[tuple[str, str, float, jobs.Against | jobs.AgainstShapely]] = [
        ("fares", "rides and fares by area", 4, jobs.FARES_BY_AREA),
        ("crossings", "rides that cross areas", 5, jobs.RIDES_THAT_CROSS),
        ("roads", "buildings that roads cross", 3, jobs.BUILDINGS_ON_ROADS),
        ("no-index", "neither side has an index", 0.5, jobs.WITHOUT_INDEXES),
        ("by-key", "a join by key, with a predicate", 1, jobs.BY_KEY),
        ("second-predicate", "a second predicate", 0.5, jobs.SECOND_PREDICATE)]
    for name, title, goal, job in cases:
        yield from at_both_settings(f"joins/{name}", title, goal, job.under,
                                    quick=goal <= 1)
    yield Workload("joins/ten-times/tuned",
                   "rides that cross areas, ten times as many", Goal(0.09),
                   jobs.at_a_tenth(jobs.CROSSINGS), quick=False)


def _reduced() -> Iterator[Workload]:
    for name, title, goal, job in (
            ("border", "distance to the nearest border", 2, reduced.TO_BORDER),
            ("sphere", "the same on the sphere", 2,
             reduced.TO_BORDER_ON_SPHERE),
            ("land", "distance to the nearest land", 2, reduced.TO_LAND),
            ("cells", "each area in each cell", 3, reduced.AREAS_IN_CELLS),
            ("rides", "length of rides in each area", 3,
             reduced.RIDES_IN_AREAS),
            ("sites", "sites on land", 3, reduced.SITES_ON_LAND),
            ("difference", "cells less areas", 3, reduced.CELLS_LESS_AREAS),
            ("small", "two small arguments", 0.9, reduced.TWO_SMALL),
            ("once", "one call for each large row", 0.9,
             reduced.ONE_CALL_EACH)):
        yield from at_both_settings(f"large/{name}", title, goal, job.under,
                                    quick=name in ("border", "cells"))


def _as_written() -> Iterator[Workload]:
    for name, title, job in (
            ("compared", "a distance that is compared", as_written.COMPARED),
            ("ordered", "a distance that orders", as_written.ORDERED),
            ("metres", "metres on a column of degrees", as_written.METRES),
            ("tile", "a web tile on a column of degrees", as_written.WEB_TILE),
            ("radius", "a radius for each row", as_written.OWN_RADIUS),
            ("policy", "a window under a policy", as_written.UNDER_POLICY),
            ("join", "a join by a distance", as_written.JOIN_BY_DISTANCE),
            ("join-metres", "a join in metres", as_written.JOIN_IN_METRES)):
        yield from at_both_settings(f"as-written/{name}", title, 1, job.under,
                                    quick=name in ("compared", "policy"))


def _tiles() -> Iterator[Workload]:
    town = "(SELECT ST_Expand(geom, 100000) FROM kerbs ORDER BY id LIMIT 1)"
    world = "ST_MakeEnvelope(-180, -90, 180, 90, 4326)"
    layers: list[tuple[str, str, float, Tiles | WholeTile]] = [
        ("countries", "0.4 degrees from valid", 40,
         Tiles("valid", "valid", samples.vertices(200), 0.4, checked=5)),
        ("pieces", "the same; rival on pieces", 1.5,
         Tiles("valid", "pieces", samples.vertices(4_000), 0.4)),
        ("land", "10 degrees from land", 25,
         Tiles("land", "land", samples.vertices(20), 10)),
        ("land-pieces", "the same; rival on land_pieces", 1,
         Tiles("land", "land_pieces", samples.vertices(20), 10)),
        ("buildings", "1 km from buildings", 1.5,
         Tiles("buildings", "buildings", samples.Sample("kerbs", 100), 1000,
               checked=1)),
        ("filter", "200 km from buildings, with a filter on a B-tree", 0.9,
         WholeTile("keyed_buildings", town, "id <= 20000", runs=20)),
        ("town", "the same with no filter", 0.9,
         WholeTile("keyed_buildings", town)),
        ("points", "all vertices", 0.9, WholeTile("vertices", world)),
        ("borders", "all outlines", 0.9, WholeTile("outlines", world, runs=3)),
        ("islands", "10 degrees of islands, without the largest", 0.9,
         WholeTile("islands", "ST_MakeEnvelope(4, 57, 14, 67, 4326)",
                   "ST_NPoints(geom) < 20000")),
        ("projected", "a web tile from valid, which is in degrees", 0.9,
         WholeTile("mapped", "ST_TileEnvelope(9, 263, 147)",
                   geom="ST_Transform(geom, 3857)", runs=50))]
    for name, title, goal, job in layers:
        yield from at_both_settings(
            f"tiles/{name}", title, goal, job.under,
            quick=name in ("countries", "pieces", "buildings", "filter"))


WORKLOADS = [
    *_never_slower(),
    *_moving_points("plain", "indexscan", "plain scans"),
    Workload("changes/unchanged-wal", "unchanged geometry: WAL",
             Goal(0.5),
             changes.unchanged_wal),
    Workload("changes/unchanged-size",
             "unchanged geometry: size after; rival is size before",
             Goal(0.9), changes.unchanged_size),
    Workload("changes/houses-wal", "insert small polygons: WAL",
             Goal(1), changes.houses_wal),
    Workload("changes/houses-size", "insert small polygons: size",
             Goal(1.5),
             changes.houses_size),
    Workload("changes/insert-islands", "insert 30,000 islands",
             Goal(0.85),
             builds.Insert("islands", 30_000)),
    Workload("changes/insert-boxes", "the same with shapes = off", Goal(0.9),
             builds.Insert("islands", 30_000, options=" WITH (shapes = off)")),
    Workload("changes/vacuum", "VACUUM buildings, a fifth deleted",
             Goal(1.1),
             changes.vacuum, quick=False),
    Workload("changes/smrtree-writers", "smrtree: eight clients insert points",
             Goal(0.8),
             changes.ManyWriters(SMRTREE)),
    *_moving_points("bitmap", "bitmapscan", "bitmap scans"),
    *_moving_points("unread", "", "no scans"),
    Workload("changes/writers", "rqtree: eight clients insert points",
             Goal(0.8),
             changes.ManyWriters(RQTREE), quick=False),
    *_towns(),
    *_geography(),
    *_index_alone(),
    *_tiles(),
    *_box_workloads("boxes", RQTREE, [
        Goal(4), Goal(3), Goal(2.6), Goal(2), Goal(6, over_spgist=3),
        Goal(2.5), Goal(6)]),
    Workload("shapes/country", "city in countries",
             Goal(500),
             Lookup("countries", samples.cities(20_000), INTERSECTS)),
    Workload("shapes/land", "city in land",
             Goal(30_000),
             Lookup("land", samples.cities(1_000), INTERSECTS)),
    Workload("shapes/pieces", "city in valid; rivals on pieces",
             Goal(10),
             Lookup("valid", samples.cities(40_000), INTERSECTS,
                    rival_table="pieces")),
    Workload("shapes/size", "index size, land",
             Goal(0.55, at_most=True),
             builds.SizeAgainstTable("land")),
    Workload("shapes/build", "build on valid; rivals make pieces",
             Goal(30),
             builds.build_against_subdividing),
    Workload("shapes/window", "valid in a 1-degree window",
             Goal(300),
             WithObjects(Lookup("valid", samples.vertices(4_000), WINDOW),
                         BOX)),
    Workload("shapes/radius", "valid within 0.1 of a city",
             Goal(300),
             Lookup("valid", samples.cities(5_000),
                    "ST_DWithin(t.geom, q.geom, 0.1)")),
    Workload("shapes/nearest", "row of valid nearest to a city",
             Goal(25),
             Lookup("valid", samples.cities(4_000), nearest=1)),
    Workload("shapes/join", "cities JOIN valid ON ST_Contains",
             Goal(35),
             Join(CONTAINS_JOIN)),
    Workload("shapes/island", "valid that meet an island",
             Goal(3_000),
             Lookup("valid", samples.small_islands(1_000), INTERSECTS)),
    Workload("shapes/cities", "cities within a row of valid",
             Goal(30),
             Lookup("cities", samples.Sample("valid", 0),
                    "ST_Within(t.geom, q.geom)")),
    Workload("shapes/county", "US city in counties",
             Goal(12),
             Lookup("counties", samples.us_cities(16_000), INTERSECTS)),
    *_against_experts(),
    *(Workload(f"threshold/{vertices}",
               f"city in polygons of {vertices} vertices", Goal(goal),
               WithAndWithoutShapes(vertices), quick=False)
      for vertices, goal in ((16, 0.9), (32, 0.9), (64, 1), (256, 1))),
    *_box_workloads("smrtree", SMRTREE, [
        Goal(3), Goal(0.5), Goal(2.2), Goal(1.5), Goal(2, over_spgist=1.3),
        Goal(1.3), Goal(2.5)]),
    Workload("smrtree/pages", "pages read by 8% windows, set R × 10",
             Goal(1.2),
             bang.PagesRead("set_r10", 0.08), quick=False),
    Workload("regions/moved", "area shared by a country and a moved copy",
             Goal(20),
             regions.SharedArea(regions.MOVED, ("valid",))),
    Workload("regions/resurveyed", "area shared by an island and its country",
             Goal(20),
             regions.SharedArea(regions.RESURVEYED, ("valid", "islands"))),
    Workload("parallel/build", "parallel build on land",
             Goal(1.5),
             builds.ParallelBuild("land")),
    Workload("parallel/build-afresh", "the same, each in a new connection",
             Goal(1.5),
             builds.ParallelBuild("land", reconnect=True)),
    Workload("parallel/scan", "rqtree: parallel scan of half of vertices",
             Goal(1.5),
             ParallelScan("vertices", RQTREE), quick=False),
    Workload("parallel/smrtree-scan",
             "smrtree: parallel scan of half of vertices",
             Goal(1.5),
             ParallelScan("vertices", SMRTREE), quick=False),
    *_plan_choices(),
    Workload("parallel/fares", "fares by area, in parallel",
             Goal(1.7),
             jobs.in_parallel(jobs.FARES), quick=False),
    Workload("parallel/crossings", "rides that cross areas, in parallel",
             Goal(1.7),
             jobs.in_parallel(jobs.CROSSINGS), quick=False),
    *_joins(),
    *_reduced(),
    *_as_written(),
]
