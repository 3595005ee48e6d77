"""Runs the same queries under GiST and rqtree, and shows rows and times."""

import argparse
import textwrap
from dataclasses import dataclass
from pathlib import Path

from . import display, environment, picture, sources, tables
from .console import Failure, run_command, say
from .database import Database, Row
from .generated import GENERATED
from .harness import QUICK, Harness
from .indexes import GIST, RQTREE, Index

METHODS = (GIST, RQTREE)
SHOWN_ROWS = 5
PLACES = 2000
INDEXED = ["countries", "borders", "cities", "globe"]
PICTURE = Path(__file__).resolve().parents[2] / "build" / "blocks.svg"


@dataclass(frozen=True)
class Question:
    """A query with one answer, in which only one table has an index."""

    title: str
    table: str
    columns: tuple[str, ...]
    sql: str


QUESTIONS = [
    Question(
        f"Which country holds each of {PLACES:,} places?", "countries",
        ("country", "places"), """
        SELECT c.name, count(*)
        FROM places p JOIN countries c ON ST_Intersects(c.geom, p.geom)
        GROUP BY 1 ORDER BY 2 DESC, 1"""),
    Question(
        "Which countries are within 0.1 degrees of them?", "countries",
        ("country", "places"), """
        SELECT c.name, count(*)
        FROM places p JOIN countries c ON ST_DWithin(c.geom, p.geom, 0.1)
        GROUP BY 1 ORDER BY 2 DESC, 1"""),
    Question(
        "A join: how many cities has each country?", "cities",
        ("country", "cities"), """
        SELECT c.name, count(*)
        FROM countries c JOIN cities t ON ST_Contains(c.geom, t.geom)
        GROUP BY 1 ORDER BY 2 DESC, 1"""),
    Question(
        "An overlay: how much of each country is near 300 places?",
        "countries", ("country", "square degrees"), """
        SELECT c.name, round(sum(ST_Area(rqtree_intersection(
                           c.geom, p.square)))::numeric, 3)
        FROM (SELECT ST_Expand(geom, 0.3) AS square FROM places
              ORDER BY id LIMIT 300) p
             JOIN countries c ON ST_Intersects(c.geom, p.square)
        GROUP BY 1 ORDER BY 2 DESC, 1"""),
    Question(
        "A distance: how far is each place from a border or a coast?",
        "borders", ("place", "degrees"), """
        SELECT p.id, round(n.distance::numeric, 4)
        FROM places p, LATERAL (SELECT b.geom <-> p.geom AS distance
                                FROM borders b ORDER BY 1 LIMIT 1) n
        ORDER BY 2 DESC, 1"""),
    Question(
        "How far from each place is its tenth nearest city?", "cities",
        ("place", "degrees"), """
        SELECT p.id, round(max(n.distance)::numeric, 4)
        FROM places p, LATERAL (SELECT t.geom <-> p.geom AS distance
                                FROM cities t ORDER BY 1 LIMIT 10) n
        GROUP BY 1 ORDER BY 2 DESC, 1"""),
    Question(
        "Geography: how many cities are within 25 km of each place?", "globe",
        ("place", "cities"), """
        SELECT p.id, count(*)
        FROM places p JOIN globe g
             ON ST_DWithin(g.geom, p.geom::geography, 25000)
        GROUP BY 1 ORDER BY 2 DESC, 1"""),
    Question(
        "From the index alone: how many cities are in a circle?", "cities",
        ("cities",), """
        SELECT count(*) FROM cities
        WHERE ST_Intersects(geom, ST_Buffer(ST_Point(10, 50, 4326), 5))"""),
]


def _real_data_available() -> bool:
    try:
        sources.require_tool("ogr2ogr")
        sources.fetch(sources.COUNTRIES)
        sources.fetch(sources.CITIES)
    except sources.Unavailable as reason:
        say(f"The real data are out of reach ({reason})")
        return False
    return True


def _load(db: Database, *, real: bool) -> str:
    """Load the tables, and return a description of their data.

    "places" is a sample of the cities, and "globe" has all as geography.
    """
    tables.ensure(db, ["cities", "valid"],
                  tables.TABLES if real else GENERATED)
    # Some outlines cross themselves, and GEOS may refuse to test those.
    db.run("""UPDATE countries c SET geom = v.geom
              FROM valid v WHERE v.id = c.id""")
    db.run(f"""CREATE TABLE places AS SELECT * FROM cities
               ORDER BY hashint4(id), id LIMIT {PLACES}""")
    db.run("""CREATE TABLE globe AS
              SELECT id, geom::geography FROM cities ORDER BY id""")
    db.run("""CREATE TABLE borders AS
              SELECT id, ST_Boundary(ST_CollectionExtract(geom, 3)) AS geom
              FROM countries WHERE NOT ST_IsEmpty(geom)""")
    db.run("VACUUM (FULL, ANALYZE) countries, borders, places")
    # Only a plain VACUUM marks pages all-visible, so that a count skips them.
    db.run("VACUUM (FREEZE, ANALYZE) globe")
    ((countries, vertices, cities),) = db.rows(
        """SELECT count(*), sum(ST_NPoints(geom)),
                  (SELECT count(*) FROM cities) FROM countries""")
    origin = ("Real data, from Natural Earth and GeoNames (CC BY 4.0)" if real
              else "GENERATED shapes, not real data")
    return (f"{origin}: {countries} countries of {vertices:,} vertices, "
            f"{cities:,} cities")


def _answer(harness: Harness, question: Question,
            method: str) -> tuple[float, list[Row]]:
    index = Index(question.table, method)
    with harness.indexes.only(INDEXED, [index]):
        sql = question.sql
        if method == GIST:
            sql = sql.replace("rqtree_intersection", "ST_Intersection")
        harness.prepare(sql)
        return harness.db.timed("EXECUTE work")


def _ask(harness: Harness, question: Question) -> list[str]:
    """Show a question and its answer, and return its line of the summary."""
    print(f"\n{question.title}\n{textwrap.dedent(question.sql)};\n",
          flush=True)
    gist, expected = _answer(harness, question, GIST)
    ours, rows = _answer(harness, question, RQTREE)
    if rows != expected:
        raise Failure("GiST and rqtree disagree on these rows: "
                      f"{list(set(rows) ^ set(expected))[:SHOWN_ROWS]}")
    print(display.table(question.columns,
                        [list(map(str, row)) for row in rows[:SHOWN_ROWS]]))
    extent = "One row" if len(rows) == 1 else f"{len(rows):,} rows in all"
    print(f"{extent}, the same from both.  GiST "
          f"{display.duration(gist)}, rqtree {display.duration(ours)}.")
    change = (f"{display.ratio(gist / ours)} faster" if ours <= gist
              else f"{display.ratio(ours / gist)} slower")
    return [question.title, display.duration(gist), display.duration(ours),
            change]


def main() -> int:
    parser = argparse.ArgumentParser(prog="scripts/demo")
    parser.add_argument("--generated", action="store_true")
    parser.add_argument("--picture", type=Path, default=PICTURE)
    arguments = parser.parse_args()
    real = not arguments.generated and _real_data_available()
    if not real:
        say("Using generated shapes")

    db = Database("")
    db.run("CREATE EXTENSION rqtree CASCADE; CREATE EXTENSION pg_prewarm")
    data = _load(db, real=real)
    print(f"\n{data}\n")

    harness = Harness(db, QUICK, seed=0)
    for table in INDEXED:
        for method in METHODS:
            index = Index(table, method)
            seconds = harness.indexes.build(index)
            print(f"{index.definition};  -- {display.duration(seconds)}, "
                  f"{display.size(harness.indexes.size(index))}", flush=True)

    summary = [_ask(harness, question) for question in QUESTIONS]
    print(f"\n{display.table(['Query', *METHODS, 'rqtree is'], summary)}\n")
    print(f"{data}.\nOne run of each, on the {environment.kernel(db)} code "
          "path; bench/run measures with more care.")
    picture.draw(db, arguments.picture,
                 "Outline: Natural Earth" if real else "A generated outline")
    print(f"\nA picture of one country's blocks is in {arguments.picture}")
    return 0


if __name__ == "__main__":
    run_command("scripts/demo", main)
