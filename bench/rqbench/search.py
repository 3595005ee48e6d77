"""Times random queries under both indexes.  bench/search has the options."""

import argparse
import math
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Optional

import psycopg2

from . import search_tables
from .console import run_command, say
from .database import Database, Row
from .search_queries import Writer

GIST, OURS = "gist", "rqtree"
BATCH = 100
RETIMINGS = 3

# A query that takes GiST more seconds than this is left out.  Ours is stopped
# at so many times that, and its ratio is then only a bound.
LIMIT = 0.5
OUR_LIMIT_FACTOR = 4

# A loss is a ratio under this, with a difference of so many seconds or more.
LEAST_RATIO = 0.8
LEAST_DIFFERENCE = 1e-3

DEFAULTS = """SET LOCAL jit = on; SET LOCAL work_mem = '4MB';
    SET LOCAL max_parallel_workers_per_gather = 2;
    SET LOCAL random_page_cost = 4"""
TUNED = """SET LOCAL jit = off; SET LOCAL work_mem = '64MB';
    SET LOCAL max_parallel_workers_per_gather = 0;
    SET LOCAL random_page_cost = 1.1"""


@dataclass
class Side:
    seconds: float = math.inf
    answer: Optional[Row] = None
    error: str = ""
    plan: str = ""


@dataclass
class Query:
    seed: int
    sql: str
    sides: dict[str, Side] = field(
        default_factory=lambda: {GIST: Side(), OURS: Side()})

    @property
    def settings(self) -> str:
        return DEFAULTS if self.seed % 2 else TUNED

    @property
    def is_timed(self) -> bool:
        return self.sides[GIST].answer is not None

    @property
    def ratio(self) -> float:
        return self.sides[GIST].seconds / self.sides[OURS].seconds

    @property
    def loses(self) -> bool:
        difference = self.sides[OURS].seconds - self.sides[GIST].seconds
        return self.ratio < LEAST_RATIO and difference >= LEAST_DIFFERENCE

    @property
    def fault(self) -> str:
        gist, ours = self.sides[GIST], self.sides[OURS]
        if ours.answer not in (None, gist.answer):
            return f"GiST answers {gist.answer}, and rqtree {ours.answer}"
        return ours.error


@contextmanager
def _under(db: Database, method: str) -> Iterator[None]:
    with db.transaction(commit=False):
        search_tables.drop_indexes(db, OURS if method == GIST else GIST)
        db.run("SAVEPOINT untouched")
        yield


def _time(db: Database, query: Query, method: str, runs: int) -> None:
    """Keep a side's best time.  Planning is timed too."""
    side = query.sides[method]
    limit = LIMIT * (OUR_LIMIT_FACTOR if method == OURS else 1)
    try:
        for _ in range(runs):
            db.run(f"""{query.settings};
                       SET LOCAL statement_timeout = {1000 * limit}""")
            side.plan = "\n".join(
                line for (line,) in db.rows(f"EXPLAIN {query.sql}"))
            seconds, (side.answer,) = db.timed(query.sql)
            side.seconds = min(side.seconds, seconds)
            db.run("ROLLBACK TO untouched")
    except psycopg2.errors.QueryCanceled:
        side.seconds = min(side.seconds, limit)
    except psycopg2.Error as error:
        side.seconds, side.error = limit, str(error).strip()
    db.run("ROLLBACK TO untouched")


def _measure(db: Database, batch: list[Query]) -> None:
    for method in (GIST, OURS):
        with _under(db, method):
            for query in batch:
                if method == GIST or query.is_timed:
                    _time(db, query, method, 1)
    for _ in range(RETIMINGS):
        losses = [query for query in batch if query.is_timed and query.loses]
        for method in (OURS, GIST) if losses else ():
            with _under(db, method):
                for query in losses:
                    slow = query.sides[OURS].seconds > LIMIT
                    _time(db, query, method, 1 if slow else 3)


def _write(db: Database, seed: int) -> Query:
    def shape_of(sql: str) -> str:
        rows = db.rows(sql)
        return f"'{rows[0][0]}'" if rows and rows[0][0] else "NULL"

    return Query(seed, Writer(seed, shape_of).query())


def _abridge(text: str) -> str:
    return re.sub(r"'[0-9A-F]{40,}'",
                  lambda found: f"<{len(found[0]) // 2} bytes>", text)


def _report(queries: list[Query], worst: int) -> None:
    timed = sorted((query for query in queries if query.is_timed),
                   key=lambda query: query.ratio)
    losses = [query for query in timed if query.loses]
    for query in losses[:worst]:
        print(f"## Query {query.seed}: {query.ratio:.3g}×, at "
              f"{'default' if query.settings == DEFAULTS else 'tuned'} "
              f"settings\n\n    {_abridge(query.sql)}\n")
        for method, side in query.sides.items():
            print(f"{method}, {1000 * side.seconds:.3g} ms:\n\n```\n"
                  f"{_abridge(side.plan)}\n```\n")
    print(f"{len(timed)} of {len(queries)} queries were timed; GiST failed on "
          f"the rest, or took over {LIMIT} s.  A ratio is its time over ours.")
    if timed:
        print("Percentiles: " + ", ".join(
            f"{percent}%: {timed[len(timed) * percent // 100].ratio:.3g}×"
            for percent in (1, 5, 25, 50, 75, 95)))
    print(f"{len(losses)} are under {LEAST_RATIO}× by a millisecond or more"
          + "".join(f"; {query.seed}: {query.ratio:.2g}×" for query in losses))


def main() -> int:
    parser = argparse.ArgumentParser(
        prog="bench/search", usage=argparse.SUPPRESS, add_help=False,
        allow_abbrev=False)
    parser.add_argument("--queries", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--worst", type=int, default=10)
    parser.add_argument("--dsn", default="")
    # Lets bench/search reject bad arguments before it builds anything.
    parser.add_argument("--check-arguments", action="store_true")
    arguments = parser.parse_args()
    if arguments.queries < 1 or arguments.worst < 0:
        parser.error("--queries must be positive, and --worst not negative")
    if arguments.check_arguments:
        return 0

    db = Database(arguments.dsn)
    db.run("CREATE EXTENSION IF NOT EXISTS postgis")
    db.run("CREATE EXTENSION IF NOT EXISTS rqtree")
    search_tables.prepare(db)
    seeds = range(arguments.seed, arguments.seed + arguments.queries)
    # An UPDATE leaves dead rows, though it is rolled back, so those come last.
    queries = sorted((_write(db, seed) for seed in seeds),
                     key=lambda query: "UPDATE" in query.sql)
    for first in range(0, len(queries), BATCH):
        say(f"Timing the queries from {first + 1} on")
        _measure(db, queries[first:first + BATCH])
    _report(queries, arguments.worst)

    faulty = [query for query in queries if query.is_timed and query.fault]
    for query in faulty:
        print(f"FAILED: query {query.seed}: {query.fault}\n"
              f"    {_abridge(query.sql)}")
    return 1 if faulty else 0


if __name__ == "__main__":
    run_command("bench/search", main)
