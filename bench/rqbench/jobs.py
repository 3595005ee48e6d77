"""Whole joins, as users write them, with the planner free."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from . import plans, tables
from .console import Failure
from .database import TUNED, WITHOUT_JOIN_NODE
from .harness import Harness, Turn, record_answer
from .indexes import GEOM, RQTREE, Index
from .job_tables import JOB_TABLES
from .results import SECONDS, Measurement, Result

PEER = Path(__file__).parent.parent / "peers" / "shapely_join.py"
PYTHON = os.environ.get("RQTREE_SHAPELY_PYTHON", sys.executable)


@dataclass(frozen=True)
class Statement:
    """A query with one row, whose tables all have an index of one method."""

    name: str
    sql: str
    tables: tuple[str, ...]
    settings: str = ""
    method: str = RQTREE
    base: str = TUNED
    columns: str = GEOM
    # A short statement is run so often in a turn, and its mean time taken.
    runs: int = 1
    # The answer may differ from run to run, so the caller judges it.
    varies: bool = False

    @property
    def indexes(self) -> list[Index]:
        return [Index(table, self.method, self.columns)
                for table in self.tables]

    def side(self, harness: Harness) -> tuple[Measurement, Turn]:
        tables.ensure(harness.db, self.tables, JOB_TABLES)
        for index in self.indexes:
            harness.indexes.ensure(index, JOB_TABLES)
        into = Measurement(self.name)
        return into, partial(self._turn, harness, into)

    def _turn(self, harness: Harness, into: Measurement) -> float:
        with harness.indexes.only(list(self.tables), self.indexes):
            harness.db.run(f"{self.base}; {self.settings}")
            into.scan = plans.outline(harness.db, self.sql)
            timings = [harness.db.timed(self.sql) for _ in range(self.runs)]
        seconds = sum(each for each, _ in timings)
        (answer,) = timings[0][1]
        into.values.append(seconds / self.runs)
        into.rows = answer[0]
        if not self.varies:
            record_answer(into, answer)
        return seconds


@dataclass(frozen=True)
class Shapely:
    """The same join in Shapely.  Each pair is its queries, and its tree."""

    predicate: str
    pairs: tuple[tuple[str, str], ...]

    @contextmanager
    def side(self, harness: Harness) -> Iterator[tuple[Measurement, Turn]]:
        into = Measurement("Shapely")
        with tempfile.TemporaryDirectory() as directory:
            files: list[Path] = []
            for source in (source for pair in self.pairs for source in pair):
                files.append(Path(directory, str(len(files))))
                files[-1].write_text("\n".join(
                    wkb for (wkb,) in harness.db.rows(
                        f"""SELECT encode(ST_AsBinary(g), 'hex')
                            FROM (SELECT {source}) s (g)""")))
            with subprocess.Popen(
                    [PYTHON, PEER, self.predicate, *files], text=True,
                    stdin=subprocess.PIPE, stdout=subprocess.PIPE) as peer:
                yield into, partial(self._turn, peer, into)

    @staticmethod
    def _turn(peer: "subprocess.Popen[str]", into: Measurement) -> float:
        assert peer.stdin and peer.stdout
        print(file=peer.stdin, flush=True)
        if not (words := peer.stdout.readline().split()):
            raise Failure("Shapely has failed")
        into.rows = int(words[0])
        into.values.append(float(words[1]))
        return into.values[-1]


def has_shapely() -> bool:
    return subprocess.run(
        [PYTHON, "-c", "from shapely import STRtree, from_wkb"],
        capture_output=True, check=False).returncode == 0


def _note_on_estimate(harness: Harness, ours: Statement) -> str:
    with harness.indexes.only(list(ours.tables), ours.indexes):
        harness.db.run(TUNED)
        return "; ".join(
            f"a join has {rows:,.0f} rows, and {expected:,.0f} were expected"
            for expected, rows in plans.join_rows(harness.db, ours.sql))


@dataclass(frozen=True)
class AgainstShapely:
    """Without Shapely, the rival is our own plan without the join node."""

    ours: Statement
    shapely: Shapely
    # A query that counts what Shapely finds, if ours has other rows.
    pairs: str = ""
    # A hash join on integers with about as many rows in and out.
    limit: str = ""

    def under(self, settings: str) -> "AgainstShapely":
        return replace(self, ours=replace(self.ours, base=settings))

    def __call__(self, harness: Harness) -> Result:
        sides = [self.ours.side(harness)]
        if self.limit:
            sides.append(replace(self.ours, name="hash join on integers",
                                 sql=self.limit).side(harness))
        if has_shapely():
            with self.shapely.side(harness) as side:
                sides.append(side)
                harness.take_turns([turn for _, turn in sides])
            wanted = harness.db.value(self.pairs or self.ours.sql)
            if side[0].rows != wanted:
                raise Failure(f"Shapely finds {side[0].rows} pairs, and we "
                              f"find {wanted}")
        else:
            sides.append(replace(
                self.ours, name="without the node, as Shapely is missing",
                settings=WITHOUT_JOIN_NODE).side(harness))
            harness.take_turns([turn for _, turn in sides])
        ours, *limits, rival = (measurement for measurement, _ in sides)
        for limit in limits:
            limit.answer = None
        return Result(SECONDS, ours, rival, others=limits,
                      note=_note_on_estimate(harness, self.ours))


@dataclass(frozen=True)
class Against:
    ours: Statement
    rival: Statement
    same_answer: bool = True

    def under(self, settings: str) -> "Against":
        return replace(self, ours=replace(self.ours, base=settings),
                       rival=replace(self.rival, base=settings))

    def __call__(self, harness: Harness) -> Result:
        ours, our_turn = self.ours.side(harness)
        rival, rival_turn = self.rival.side(harness)
        harness.take_turns([our_turn, rival_turn])
        if not self.same_answer:
            rival.answer = None
        return Result(SECONDS, ours, rival)


def in_parallel(job: Statement) -> Against:
    return Against(
        replace(job, name="two processes",
                settings="SET LOCAL max_parallel_workers_per_gather = 1"),
        replace(job, name="one process"))


def at_a_tenth(job: Statement) -> Against:
    """Time that grows in step with the input gives a ratio of 0.1."""
    return Against(
        replace(job, name="all rides"),
        replace(job, name="a tenth of them", tables=("few_rides", "areas"),
                sql=job.sql.replace("rides", "few_rides")), same_answer=False)


def _count(joins: str, *names: str, name: str = RQTREE) -> Statement:
    return Statement(name, f"SELECT count(*) FROM {joins}", names)


BY_AREA = """SELECT count(*), sum(n), round(sum(f))
    FROM (SELECT count(r.id) n, avg(fare) f FROM areas z
          LEFT JOIN rides r ON {} GROUP BY z.id) s"""
CROSSING = """SELECT count(*) FROM rides r JOIN areas a ON {}
    JOIN areas b ON {} WHERE a.id <> b.id"""
IN_AREAS = """(SELECT count(*) FROM rides r
    JOIN areas z ON ST_Within({}, z.geom))"""
SOME_RIDES = "geom FROM rides WHERE id <= 20000"
SOME_SITES = "ST_Expand(geom, 0.05) AS geom FROM sites WHERE id <= 2000"
CELLS = "cells c JOIN areas z ON ST_Intersects(c.geom, z.geom)"

FARES = Statement(RQTREE, BY_AREA.format("ST_Within(r.geom, z.geom)"),
                  ("rides", "areas"))
CROSSINGS = Statement(
    RQTREE, CROSSING.format("ST_Within(r.geom, a.geom)",
                            "ST_Within(r.dropoff, b.geom)"),
    ("rides", "areas"))

FARES_BY_AREA = AgainstShapely(
    FARES, Shapely("contains", (("geom FROM areas", "geom FROM rides"),)),
    pairs=f"SELECT {IN_AREAS.format('r.geom')}",
    limit=BY_AREA.format("r.id % 3000 + 1 = z.id"))
RIDES_THAT_CROSS = AgainstShapely(
    CROSSINGS,
    Shapely("contains", (("geom FROM areas", "geom FROM rides"),
                         ("geom FROM areas", "dropoff FROM rides"))),
    pairs=(f"SELECT {IN_AREAS.format('r.geom')} + "
           f"{IN_AREAS.format('r.dropoff')}"),
    limit=CROSSING.format("r.id % 3000 + 1 = a.id",
                          "(r.id + r.fare / 45) % 3000 + 1 = b.id"))
BUILDINGS_ON_ROADS = AgainstShapely(
    _count("buildings b JOIN roads r ON ST_Intersects(b.geom, r.geom)",
           "buildings", "roads"),
    Shapely("intersects", (("geom FROM roads", "geom FROM buildings"),)))
WITHOUT_INDEXES = AgainstShapely(
    Statement(RQTREE, f"""
        WITH p AS MATERIALIZED (SELECT {SOME_RIDES}),
             s AS MATERIALIZED (SELECT {SOME_SITES})
        SELECT count(*) FROM p JOIN s ON ST_Intersects(s.geom, p.geom)""",
              ("rides", "sites")),
    Shapely("intersects", ((SOME_RIDES, SOME_SITES),)))
BY_KEY = Against(
    _count("""labelled p JOIN areas z ON z.id = p.area
              WHERE ST_Intersects(z.geom, p.geom)""", "labelled", "areas"),
    _count("""labelled p, LATERAL (SELECT id FROM areas z
              WHERE ST_Intersects(z.geom, p.geom) OFFSET 0) z
              WHERE z.id = p.area""", "labelled", "areas", name="by LATERAL"))
SECOND_PREDICATE = Against(
    _count(f"{CELLS} AND NOT ST_Touches(c.geom, z.geom)", "cells", "areas"),
    _count(CELLS, "cells", "areas", name="without it"), same_answer=False)
