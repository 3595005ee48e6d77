"""The list of workloads and their goals."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from . import (as_written, bang, builds, changes, jobs, reduced, regions,
               samples, subdivided)
from .console import Failure
from .harness import Harness
from .in_memory import CountedJoin
from .indexes import GIST, RQTREE, SMRTREE
from .database import DEFAULTS, TUNED
from .joins import Join, PlanChoice
from .lookups import Lookup
from .never_slower import QUERIES
from .objects import WithObjects
from .plain_text import PlainText
from .results import Goal, Result
from .scans import ParallelScan
from .tiles import Tiles, WholeTile


@dataclass(frozen=True)
class Workload:
    id: str
    title: str
    goal: Goal
    measure: Callable[[Harness], Result]
    # Whether a quick run that names no workloads includes it.
    quick: bool = True


INTERSECTS = "ST_Intersects(t.geom, q.geom)"
SMALL_BOX = "ST_Expand(q.geom, 0.01)"
BOX = "ST_Expand(q.geom, 0.5)"
WINDOW = f"ST_Intersects(t.geom, {BOX})"
CONTAINS_JOIN = "ST_Contains(v.geom, c.geom)"


def _plan_choices() -> Iterator[Workload]:
    conditions = (CONTAINS_JOIN, "ST_Intersects(v.geom, c.geom)",
                  "ST_DWithin(v.geom, c.geom, 0.1)")
    methods = ((RQTREE, RQTREE), (GIST, RQTREE), (RQTREE, GIST))
    cases = [(condition, *pair) for condition in conditions
             for pair in methods]
    for number, (condition, cities, valid) in enumerate(cases, 1):
        function = condition.partition("(")[0]
        yield Workload(
            f"J{number}", f"{function} join, cities {cities}, valid {valid}",
            Goal(1.5, at_most=True),
            PlanChoice(condition, cities, valid,
                       check_on_pieces=function == "ST_DWithin"),
            quick=condition == CONTAINS_JOIN)


def _never_slower() -> list[Workload]:
    numbered = {13: [Workload("N13", "point in counties, sent by pgbench",
                              Goal(1.3), PlainText("counties", 10_000))]}
    for number, (title, query) in QUERIES.items():
        numbered[number] = [
            Workload(f"N{number}{part}", f"{title}; {name} settings",
                     Goal(0.9), replace(query, settings=settings),
                     quick=part == "b")
            for part, name, settings in (("a", "default", DEFAULTS),
                                         ("b", "tuned", TUNED))]
    return [workload for number in sorted(numbered)
            for workload in numbered[number]]


def _moving_points(number: int, scan: str, title: str) -> list[Workload]:
    fleet = changes.MovingPoints(scan)
    return [Workload(f"W{number}{part}", f"moving points, {title}: {what}",
                     Goal(goal), measure, quick=number == 1)
            for part, what, goal, measure in (
                ("a", "size", 1, fleet.size),
                ("b", "windows", 1.5, fleet.windows),
                ("c", "nearest", 1.5, fleet.nearest))]


def _box_workloads(series: str, method: str,
                   goals: list[Goal]) -> list[Workload]:
    def window(size: int, condition: str,
               box: str) -> Callable[[Harness], Result]:
        lookup = Lookup("vertices", samples.vertices(size), condition,
                        method=method)
        if method == RQTREE:
            return WithObjects(lookup, box)
        return lookup

    work: list[tuple[str, Callable[[Harness], Result]]] = [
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
    return [Workload(f"{series}{number}", f"{method}: {title}", goal, measure,
                     quick=method == RQTREE)
            for number, ((title, measure), goal)
            in enumerate(zip(work, goals), 1)]


def _towns() -> list[Workload]:
    def kerbs(size: int) -> samples.Sample:
        return samples.Sample("kerbs", size)

    def counties(condition: str) -> Lookup:
        return Lookup("valid_counties", samples.Sample("valid_counties", 0),
                      condition)

    by_kerb = [
        Workload("T5", "buildings at a kerb", Goal(6),
                 at_kerb := Lookup("buildings", kerbs(20_000), INTERSECTS)),
        Workload("T6", "buildings that meet a 600 m square", Goal(4),
                 in_square := Lookup(
                     "buildings", kerbs(2_000),
                     "ST_Intersects(t.geom, ST_Expand(q.geom, 300))")),
        Workload("T7", "roads within 50 m of a kerb", Goal(5),
                 near_kerb := Lookup("roads", kerbs(10_000),
                                     "ST_DWithin(t.geom, q.geom, 50)"))]
    # Few look-ups, or the first would warm the cache for the rest.
    cold = [
        Workload(f"T13{part}", f"{warm.id} with nothing in shared buffers",
                 Goal(1.2), replace(lookup, cold=True, sample=kerbs(500)),
                 quick=False)
        for part, warm, lookup in zip("abc", by_kerb,
                                      (at_kerb, in_square, near_kerb))]
    return [
        Workload("T1", "index size a row, buildings", Goal(1.7),
                 builds.Size("buildings")),
        Workload("T2", "index size a row, roads", Goal(1.5),
                 builds.Size("roads")),
        Workload("T3", "build on buildings", Goal(3),
                 builds.Build("buildings")),
        Workload("T4", "insert 200,000 buildings", Goal(2),
                 builds.Insert("buildings", 200_000)),
        *by_kerb,
        Workload("T8", "buildings that meet a building", Goal(6),
                 Lookup("buildings", samples.Sample("buildings", 10_000),
                        INTERSECTS)),
        Workload("T9", "buildings that meet a road", Goal(8),
                 Lookup("buildings", samples.Sample("roads", 5_000),
                        INTERSECTS)),
        Workload("T10", "counties that meet a county", Goal(5),
                 counties(INTERSECTS)),
        Workload("T11", "counties that touch a county", Goal(10),
                 counties("ST_Touches(t.geom, q.geom)")),
        Workload("T12", "city in valid, as collections", Goal(100),
                 Lookup("collections", samples.cities(2_000), INTERSECTS)),
        *cold,
        Workload("T14", "roads that touch a road", Goal(1),
                 Lookup("roads", samples.Sample("roads", 5_000),
                        "ST_Touches(t.geom, q.geom)")),
        Workload("T15", "rows of valid that touch a row of valid", Goal(1),
                 Lookup("valid", samples.Sample("valid", 0),
                        "ST_Touches(t.geom, q.geom)"), quick=False),
        Workload("T16", "10 buildings nearest to a kerb", Goal(1),
                 Lookup("buildings", kerbs(5_000), nearest=10)),
        Workload("T17", "smrtree: buildings that meet a building", Goal(1),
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
    others: list[tuple[str, Callable[[Harness], Result]]] = [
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
        Workload("G1", "places within 10 km of a city", Goal(3),
                 lookup("places", "places", 20_000, within(10_000))),
        Workload("G2", "places within 100 km of a city", Goal(10),
                 lookup("places", "places", 2_000, within(100_000))),
        Workload("G3", "10 places nearest to a city", Goal(3),
                 lookup("places", "places", 10_000, nearest=10)),
        Workload("G4", "city in nations", Goal(500),
                 lookup("nations", "places", 2_000, INTERSECTS)),
        Workload("G5", "index size a row, places", Goal(3),
                 builds.Size("places")),
        Workload("G6", "build on places", Goal(2), builds.Build("places")),
        *(Workload(f"G{number}", title, Goal(1), measure, quick=False)
          for number, (title, measure) in enumerate(others, 7))]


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
        Workload("I1", "count of vertices in a 10-degree square", Goal(20),
                 Lookup("vertices", samples.vertices(200), square(10),
                        counts=True)),
        Workload("I2a", "count of cities JOIN valid", Goal(3),
                 CountedJoin("cities", "valid")),
        Workload("I2b", "count of cities JOIN pieces", Goal(1.5),
                 CountedJoin("cities", "pieces")),
        Workload("I3", "one tenant's trips in a 4-degree square", Goal(2),
                 trips("(tenant, geom)", f"{tenant} AND {square(4)}")),
        Workload("I4", "one day's trips within a degree", Goal(2),
                 trips("(geom, at)",
                       f"{day} AND ST_DWithin(t.geom, q.geom, 1)")),
        Workload("I5", "one tenant's 10 nearest trips", Goal(2),
                 trips("(tenant, geom)", tenant, nearest=10)),
        Workload("I6", "10 nearest cities, and then by id", Goal(100),
                 Lookup("cities", samples.cities(100), nearest=10,
                        then_by=", t.id")),
        Workload("I7", "id of a city's row of valid, by INCLUDE", Goal(1),
                 Lookup("valid", samples.cities(10_000), INTERSECTS,
                        columns="(geom) INCLUDE (id)"), quick=False),
        Workload("I8", "all tenants' trips in a 4-degree square", Goal(1),
                 trips("(tenant, geom)", square(4)), quick=False),
        Workload("I9", "insert 200,000 trips by tenant", Goal(1),
                 builds.Insert("trips", 200_000, columns="(tenant, geom)"),
                 quick=False)]


def _against_experts() -> Iterator[Workload]:
    def holding(table: str, size: int) -> Lookup:
        return Lookup(table, samples.cities(size), INTERSECTS)

    places = samples.Sample("places", 200)
    lookups = {
        1: ("city in valid", holding("valid", 2_000)),
        2: ("city in land", holding("land", 100)),
        3: ("valid in a 1-degree window",
            Lookup("valid", samples.vertices(1_000), WINDOW)),
        4: ("valid within 0.1 of a city",
            Lookup("valid", samples.cities(1_000),
                   "ST_DWithin(t.geom, q.geom, 0.1)")),
        5: ("row of valid nearest to a city",
            Lookup("valid", samples.cities(1_000), nearest=1)),
        6: ("valid that meet an island",
            Lookup("valid", samples.small_islands(200), INTERSECTS)),
        7: ("city in nations", Lookup("nations", places, INTERSECTS)),
        8: ("distance to the nearest row of valid",
            Lookup("valid", samples.cities(400), nearest=1,
                   with_distance=True)),
        10: ("city in countries", holding("countries", 2_000)),
        11: ("city in valid, as collections", holding("collections", 200)),
        12: ("nation nearest to a city",
             Lookup("nations", places, nearest=1, resolution=100))}
    for number, (name, lookup) in lookups.items():
        for part, title, measure in subdivided.variants(lookup):
            yield Workload(f"L{number}{part}", f"{name}, {title}", Goal(1),
                           measure, quick=number == 1)
    yield Workload("L9", "cities JOIN valid; rival on pieces", Goal(1),
                   subdivided.join)


def _reduced() -> Iterator[Workload]:
    for name, title, goal, job in (
            ("D1", "distance to the nearest border", 2, reduced.TO_BORDER),
            ("D2", "the same on the sphere", 2, reduced.TO_BORDER_ON_SPHERE),
            ("D3", "distance to the nearest land", 2, reduced.TO_LAND),
            ("O1", "each area in each cell", 3, reduced.AREAS_IN_CELLS),
            ("O2", "length of rides in each area", 3, reduced.RIDES_IN_AREAS),
            ("O3", "sites on land", 3, reduced.SITES_ON_LAND),
            ("O4", "cells less areas", 3, reduced.CELLS_LESS_AREAS),
            ("O5", "two small arguments", 0.9, reduced.TWO_SMALL),
            ("O6", "one call for each large row", 0.9, reduced.ONE_CALL_EACH)):
        yield Workload(f"{name}a", f"{title}; default settings", Goal(goal),
                       reduced.at_defaults(job), quick=False)
        yield Workload(f"{name}b", f"{title}; tuned settings", Goal(goal), job,
                       quick=name in ("D1", "O1"))


def _as_written() -> Iterator[Workload]:
    for name, title, job in (
            ("A1", "a distance that is compared", as_written.COMPARED),
            ("A2", "a distance that orders", as_written.ORDERED),
            ("A3", "metres on a column of degrees", as_written.METRES),
            ("A4", "a web tile on a column of degrees", as_written.WEB_TILE),
            ("A5", "a radius for each row", as_written.OWN_RADIUS),
            ("A6", "a window under a policy", as_written.UNDER_POLICY),
            ("A7", "a join by a distance", as_written.JOIN_BY_DISTANCE),
            ("A8", "a join in metres", as_written.JOIN_IN_METRES)):
        yield Workload(f"{name}a", f"{title}; default settings", Goal(1),
                       reduced.at_defaults(job), quick=name in ("A1", "A6"))
        yield Workload(f"{name}b", f"{title}; tuned settings", Goal(1), job,
                       quick=False)


def _tiles() -> Iterator[Workload]:
    town = """(SELECT ST_Expand(geom, 100000) FROM kerbs
               ORDER BY id LIMIT 1)"""
    world = "ST_MakeEnvelope(-180, -90, 180, 90, 4326)"
    layers: list[tuple[str, float, Tiles | WholeTile]] = [
        ("tiles of 0.4 degrees from valid", 40,
         Tiles("valid", "valid", samples.vertices(200), 0.4, checked=5)),
        ("the same; rival on pieces", 1.5,
         Tiles("valid", "pieces", samples.vertices(4_000), 0.4)),
        ("tiles of 10 degrees from land", 25,
         Tiles("land", "land", samples.vertices(20), 10)),
        ("tiles of 1 km from buildings", 1.5,
         Tiles("buildings", "buildings", samples.Sample("kerbs", 100), 1000,
               checked=1)),
        ("tiles of 10 degrees from land; rival on land_pieces", 1,
         Tiles("land", "land_pieces", samples.vertices(20), 10)),
        ("a tile of 200 km from buildings, with a filter", 0.9,
         WholeTile("keyed_buildings", town, TUNED, "id <= 20000", runs=20)),
        ("the same with no filter", 0.9,
         WholeTile("keyed_buildings", town, TUNED)),
        ("all vertices in one tile", 0.9,
         WholeTile("vertices", world, TUNED)),
        ("a web tile from countries in degrees", 0.9,
         WholeTile("mapped", "ST_TileEnvelope(9, 263, 147)", TUNED,
                   geom="ST_Transform(geom, 3857)", runs=50)),
        ("a tile that holds thousands of whole islands", 0.9,
         WholeTile("islands", "ST_MakeEnvelope(4, 57, 14, 67, 4326)", TUNED)),
        ("all borders in one tile", 0.9,
         WholeTile("outlines", world, TUNED, runs=3))]
    for number, (title, goal, job) in enumerate(layers, 1):
        for part, name, settings in (("a", "default", DEFAULTS),
                                     ("b", "tuned", TUNED)):
            yield Workload(f"C{number}{part}", f"{title}; {name} settings",
                           Goal(goal), replace(job, settings=settings),
                           quick=part == "b" and number in (1, 2, 4, 6))


WORKLOADS = [
    *_never_slower(),
    *_moving_points(1, "indexscan", "plain scans"),
    Workload("W2a", "unchanged geometry: WAL", Goal(0.5),
             changes.unchanged_wal),
    Workload("W2b", "unchanged geometry: size after; rival is size before",
             Goal(0.9), changes.unchanged_size),
    Workload("W3a", "insert small polygons: WAL", Goal(1), changes.houses_wal),
    Workload("W3b", "insert small polygons: size", Goal(1.5),
             changes.houses_size),
    Workload("W4", "insert 30,000 islands", Goal(0.85),
             builds.Insert("islands", 30_000)),
    Workload("W5", "VACUUM buildings, a fifth deleted", Goal(1.1),
             changes.vacuum, quick=False),
    Workload("W6", "smrtree: eight clients insert points", Goal(0.8),
             changes.ManyWriters(SMRTREE)),
    *_moving_points(7, "bitmapscan", "bitmap scans"),
    *_moving_points(8, "", "no scans"),
    Workload("W9", "rqtree: eight clients insert points", Goal(0.8),
             changes.ManyWriters(RQTREE), quick=False),
    *_towns(),
    *_geography(),
    *_index_alone(),
    *_tiles(),
    *_box_workloads("B", RQTREE, [
        Goal(4), Goal(3), Goal(2.6), Goal(2), Goal(6, over_spgist=3),
        Goal(2.5), Goal(6)]),
    Workload("S1", "city in countries", Goal(500),
             Lookup("countries", samples.cities(20_000), INTERSECTS)),
    Workload("S2", "city in land", Goal(30_000),
             Lookup("land", samples.cities(1_000), INTERSECTS)),
    Workload("S3", "city in valid; rivals on pieces", Goal(10),
             Lookup("valid", samples.cities(40_000), INTERSECTS,
                    rival_table="pieces")),
    Workload("S4a", "index size, land", Goal(0.55, at_most=True),
             builds.SizeAgainstTable("land")),
    Workload("S4b", "build on valid; rivals make pieces", Goal(30),
             builds.build_against_subdividing),
    Workload("S5", "valid in a 1-degree window", Goal(300),
             WithObjects(Lookup("valid", samples.vertices(4_000), WINDOW),
                         BOX)),
    Workload("S6", "valid within 0.1 of a city", Goal(300),
             Lookup("valid", samples.cities(5_000),
                    "ST_DWithin(t.geom, q.geom, 0.1)")),
    Workload("S7", "row of valid nearest to a city", Goal(25),
             Lookup("valid", samples.cities(4_000), nearest=1)),
    Workload("S8", "cities JOIN valid ON ST_Contains", Goal(35),
             Join(CONTAINS_JOIN)),
    Workload("S9", "valid that meet an island", Goal(3_000),
             Lookup("valid", samples.small_islands(1_000), INTERSECTS)),
    Workload("S10", "cities within a row of valid", Goal(30),
             Lookup("cities", samples.Sample("valid", 0),
                    "ST_Within(t.geom, q.geom)")),
    Workload("S11", "US city in counties", Goal(12),
             Lookup("counties", samples.us_cities(16_000), INTERSECTS)),
    *_against_experts(),
    *_box_workloads("M", SMRTREE, [
        Goal(3), Goal(0.5), Goal(2.2), Goal(1.5), Goal(2, over_spgist=1.3),
        Goal(1.3), Goal(2.5)]),
    Workload("M8", "smrtree: pages read by 8% windows, set R × 10", Goal(1.2),
             bang.PagesRead("set_r10", 0.08), quick=False),
    Workload("R1", "area shared by a country and a moved copy", Goal(20),
             regions.SharedArea(regions.MOVED, ("valid",))),
    Workload("R2", "area shared by an island and its country", Goal(20),
             regions.SharedArea(regions.RESURVEYED, ("valid", "islands"))),
    Workload("P1", "parallel build on land", Goal(1.5),
             builds.ParallelBuild("land")),
    Workload("P2", "the same, each in a new connection", Goal(1.5),
             builds.ParallelBuild("land", reconnect=True)),
    Workload("P3", "rqtree: parallel scan of half of vertices", Goal(1.5),
             ParallelScan("vertices", RQTREE), quick=False),
    Workload("P4", "smrtree: parallel scan of half of vertices", Goal(1.5),
             ParallelScan("vertices", SMRTREE), quick=False),
    *_plan_choices(),
    Workload("K1", "rides and fares by area", Goal(4), jobs.FARES_BY_AREA,
             quick=False),
    Workload("K2", "rides that cross areas", Goal(5), jobs.RIDES_THAT_CROSS,
             quick=False),
    Workload("K3", "buildings that roads cross", Goal(3),
             jobs.BUILDINGS_ON_ROADS, quick=False),
    Workload("K4", "neither side has an index", Goal(0.5),
             jobs.WITHOUT_INDEXES),
    Workload("K5", "a join by key, with a predicate", Goal(1), jobs.BY_KEY),
    Workload("K6", "a second predicate", Goal(0.5), jobs.SECOND_PREDICATE),
    Workload("K7", "fares by area, in parallel", Goal(1.7),
             jobs.in_parallel(jobs.FARES), quick=False),
    Workload("K8", "rides that cross areas, in parallel", Goal(1.7),
             jobs.in_parallel(jobs.CROSSINGS), quick=False),
    Workload("K9", "rides that cross areas, ten times as many", Goal(0.09),
             jobs.at_a_tenth(jobs.CROSSINGS), quick=False),
    *_reduced(),
    *_as_written(),
]


def select(names: list[str], *, quick: bool) -> list[Workload]:
    """Find workloads by id.  S4 names both its parts, and S a whole series."""
    def named(workload: Workload, name: str) -> bool:
        return name.upper() in (
            workload.id.upper(), workload.id.rstrip("abc"), workload.id[0])

    if not names:
        return [w for w in WORKLOADS if w.quick or not quick]
    for name in names:
        if not any(named(workload, name) for workload in WORKLOADS):
            raise Failure(f'unknown workload "{name}"; the workloads are '
                          + " ".join(workload.id for workload in WORKLOADS))
    return [w for w in WORKLOADS if any(named(w, name) for name in names)]
