"""Times random queries under both indexes.  bench/search has the options."""

import argparse
import re
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Optional

import psycopg2

from . import display, search_tables
from .console import run_command, say
from .database import DEFAULTS, TUNED, WITHOUT_JOIN_NODE, Database, Row
from .search_queries import Writer

GIST, OURS = "gist", "rqtree"

# A machine's speed can change from one second to the next.  So a query that
# seems to lose is timed so many more times by turns, or for so many seconds,
# and the pair of timings with the median ratio counts.
RETIMINGS = 9
RETIMING_SECONDS = 3

# A query that takes GiST more seconds than this is left out.  Ours is stopped
# at so many times that, and its ratio is then only a bound.
LIMIT = 0.5
OUR_LIMIT_FACTOR = 4

# A loss is a ratio under this, with a difference of so many seconds or more.
LEAST_RATIO = 0.8
LEAST_DIFFERENCE = 1e-3

PERCENTILES = (1, 5, 25, 50, 75, 95)


@dataclass
class Query:
    seed: int
    sql: str

    @property
    def settings(self) -> str:
        return DEFAULTS if self.seed % 2 else TUNED


@dataclass
class Side:
    seconds: float
    answer: Optional[Row] = None
    error: str = ""
    plan: str = ""


@dataclass
class Pair:
    """One timing of a query under each index."""

    query: Query
    gist: Side
    ours: Side

    @property
    def ratio(self) -> float:
        return self.gist.seconds / self.ours.seconds

    @property
    def loses(self) -> bool:
        return (self.ratio < LEAST_RATIO
                and self.ours.seconds - self.gist.seconds >= LEAST_DIFFERENCE)

    @property
    def fault(self) -> str:
        if self.ours.answer not in (None, self.gist.answer):
            return (f"GiST answers {self.gist.answer}, "
                    f"and rqtree {self.ours.answer}")
        return self.ours.error


@contextmanager
def _under(db: Database, query: Query, method: str) -> Iterator[None]:
    with db.transaction(commit=False):
        search_tables.drop_indexes(db, query.sql,
                                   OURS if method == GIST else GIST)
        db.run(query.settings)
        if method == GIST:
            db.run(WITHOUT_JOIN_NODE)
        yield


def _time(db: Database, query: Query, method: str, limit: float) -> Side:
    """Time a query with its planning, once EXPLAIN has filled the caches."""
    side = Side(limit)
    try:
        with _under(db, query, method):
            side.plan = "\n".join(
                line for (line,) in db.rows(f"EXPLAIN {query.sql}"))
            db.run(f"SET LOCAL statement_timeout = {1000 * limit}")
            side.seconds, (side.answer,) = db.timed(query.sql)
    except psycopg2.extensions.QueryCanceledError:
        pass
    except psycopg2.Error as error:
        side.error = str(error).strip()
    return side


def _measure(db: Database, query: Query) -> Optional[Pair]:
    gist = _time(db, query, GIST, LIMIT)
    if gist.answer is None:
        return None
    limit = LIMIT * OUR_LIMIT_FACTOR
    first = Pair(query, gist, _time(db, query, OURS, limit))
    if first.fault or not first.loses:
        return first

    pairs: list[Pair] = []
    end = time.monotonic() + RETIMING_SECONDS
    while len(pairs) < RETIMINGS and time.monotonic() < end:
        order = (GIST, OURS) if len(pairs) % 2 else (OURS, GIST)
        sides = {method: _time(db, query, method, limit) for method in order}
        pairs.append(Pair(query, sides[GIST], sides[OURS]))
    return sorted(pairs, key=lambda pair: pair.ratio)[(len(pairs) - 1) // 2]


def _write(db: Database, seed: int) -> Query:
    def shape_of(sql: str) -> str:
        rows = db.rows(sql)
        return f"'{rows[0][0]}'" if rows and rows[0][0] else "NULL"

    return Query(seed, Writer(seed, shape_of).query())


def _abridge(text: str) -> str:
    return re.sub(r"'[0-9A-F]{40,}'",
                  lambda found: f"<{len(found[0]) // 2} bytes>", text)


def _summary(timed: list[Pair], seeds: range) -> str:
    """Describe timings that are in the order of their ratios."""
    losses = [pair for pair in timed if pair.loses]
    verdict = (f"**Queries under {LEAST_RATIO}× by a millisecond or more: "
               f"{len(losses)}.**")
    for pair in losses[:1]:
        verb = "took" if pair.ours.answer else "was stopped after"
        verdict += (f" The worst {verb} {display.duration(pair.ours.seconds)} "
                    f"where GiST took {display.duration(pair.gist.seconds)}.")
    ratios = [display.ratio(timed[len(timed) * percent // 100].ratio)
              for percent in PERCENTILES]
    return display.section(
        "search",
        f"These are the ratios of the {len(timed):,} queries that GiST "
        f"finished within {LIMIT} s, from `--queries {len(seeds)} "
        f"--seed {seeds.start}`:",
        display.table(["Percentile", *map(str, PERCENTILES)],
                      [["Ratio", *ratios]]), verdict)


def _report(timed: list[Pair], seeds: range, worst: int) -> None:
    timed = sorted(timed, key=lambda pair: pair.ratio)
    losses = [pair for pair in timed if pair.loses]
    for pair in losses[:worst]:
        query = pair.query
        print(f"## Query {query.seed}: {pair.ratio:.3g}×, at "
              f"{'default' if query.settings == DEFAULTS else 'tuned'} "
              f"settings\n\n    {_abridge(query.sql)}\n")
        for method, side in ((GIST, pair.gist), (OURS, pair.ours)):
            print(f"{method}, {1000 * side.seconds:.3g} ms:\n\n```\n"
                  f"{_abridge(side.plan)}\n```\n")
    for pair in losses[worst:]:
        print(f"Query {pair.query.seed}: {pair.ratio:.3g}×")
    if timed:
        print(_summary(timed, seeds))
    else:
        print(f"GiST failed on every query, or took over {LIMIT} s.")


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
    timed: list[Pair] = []
    for number, query in enumerate(queries):
        if number % 500 == 0:
            say(f"Timing the queries from {number + 1} on")
        if pair := _measure(db, query):
            timed.append(pair)
    _report(timed, seeds, arguments.worst)

    faulty = [pair for pair in timed if pair.fault]
    for pair in faulty:
        print(f"FAILED: query {pair.query.seed}: {pair.fault}\n"
              f"    {_abridge(pair.query.sql)}")
    return 1 if faulty else 0


if __name__ == "__main__":
    run_command("bench/search", main)
