"""Workloads that write an index: its build, inserts into it, and its size."""

from dataclasses import dataclass
from functools import partial

from . import tables
from .harness import Harness, checksum, record_answer
from .indexes import GEOM, GIST, RQTREE, SPGIST, Index
from .results import BYTES, SECONDS, Measurement, Result

# Windows that tile a table's extent.  Every row lies in one, so a row that is
# missing from an index changes the answer.
TILES = """
    SELECT x * 1000 + y AS id, ST_Expand(ST_Point(
        ST_XMin(e) + x * dx, ST_YMin(e) + y * dy, srid), dx / 2, dy / 2) geom
    FROM (SELECT ST_Extent(geom::geometry) e, min(ST_SRID(geom)) srid
          FROM {}) whole,
         LATERAL (VALUES ((ST_XMax(e) - ST_XMin(e)) / 45,
                          (ST_YMax(e) - ST_YMin(e)) / 22)) step (dx, dy),
         generate_series(0, 45) x, generate_series(0, 22) y"""


def _probe(harness: Harness, index: Index, into: Measurement) -> None:
    """Record an index's size and answer.  Must be called in a transaction."""
    harness.db.run(f"CREATE TEMP TABLE tiles AS {TILES.format(index.table)}")
    harness.db.run("SET LOCAL enable_seqscan = off")
    harness.prepare_with(index, f"""
        SELECT {checksum("q.id", "t.id")}
        FROM tiles q,
             LATERAL (SELECT id FROM {index.table} t
                      WHERE t.geom && q.geom OFFSET 0) t""")
    record_answer(into, harness.db.rows("EXECUTE work")[0])
    _describe(harness, index, into)


def _describe(harness: Harness, index: Index, into: Measurement) -> None:
    into.rows = tables.count(harness.db, index.table)
    into.index_pages = harness.indexes.pages(index)


def _build_turn(harness: Harness, index: Index, into: Measurement,
                workers: int = 0) -> float:
    harness.db.run("SET max_parallel_maintenance_workers = %s", workers)
    try:
        into.values.append(harness.indexes.build(index))
    finally:
        if not harness.db.closed:
            harness.db.run("SET max_parallel_maintenance_workers = 0")
    if into.answer is None:
        with harness.indexes.only([index.table], [index]):
            _probe(harness, index, into)
    return into.values[-1]


def _sides(method: str) -> list[Measurement]:
    return [Measurement(side) for side in (method, GIST, SPGIST)]


def _against_rivals(unit: str, sides: list[Measurement]) -> Result:
    ours, gist, *others = sides
    return Result(unit, ours, gist, others[0] if others else None)


@dataclass(frozen=True)
class Build:
    """The time of CREATE INDEX."""

    table: str
    method: str = RQTREE

    def __call__(self, harness: Harness) -> Result:
        tables.ensure(harness.db, [self.table])
        sides = _sides(self.method)
        harness.take_turns([
            partial(_build_turn, harness, Index(self.table, side.side), side)
            for side in sides])
        return _against_rivals(SECONDS, sides)


@dataclass(frozen=True)
class ParallelBuild:
    """A build by a leader and a worker, against one by a single process.

    A worker is always a new process, which has yet to map shared memory.  With
    reconnect, so is the leader, as when a user connects to build an index.
    """

    table: str
    reconnect: bool = False

    def _turn(self, harness: Harness, into: Measurement,
              workers: int) -> float:
        if self.reconnect:
            harness.db.reconnect()
        return _build_turn(harness, Index(self.table, RQTREE), into, workers)

    def __call__(self, harness: Harness) -> Result:
        tables.ensure(harness.db, [self.table])
        parallel = Measurement("two processes")
        serial = Measurement("one process")
        harness.take_turns([partial(self._turn, harness, parallel, 1),
                            partial(self._turn, harness, serial, 0)])
        return Result(SECONDS, parallel, serial)


@dataclass(frozen=True)
class Insert:
    """The time to insert a table's first rows into an empty, indexed one."""

    table: str
    rows: int
    method: str = RQTREE
    columns: str = GEOM
    # These are for our index alone.
    options: str = ""

    def _turn(self, harness: Harness, into: Measurement) -> float:
        db = harness.db
        index = Index("inserted", into.side, self.columns + (
            self.options if into.side == self.method else ""))
        with db.transaction(commit=False):
            db.run(f"CREATE TABLE inserted (LIKE {self.table})")
            db.run(index.definition)
            seconds, _ = db.timed(
                f"INSERT INTO inserted TABLE {harness.scratch}source")
            into.values.append(seconds)
            if into.answer is None:
                _probe(harness, index, into)
        return seconds

    def __call__(self, harness: Harness) -> Result:
        tables.ensure(harness.db, [self.table])
        harness.db.run(f"DROP TABLE IF EXISTS {harness.scratch}source")
        harness.db.run(f"""CREATE TABLE {harness.scratch}source AS
                           SELECT * FROM {self.table} WHERE id <= {self.rows}
                           ORDER BY id""")
        # SP-GiST has only one key column.
        sides = _sides(self.method)[:3 if self.columns == GEOM else 2]
        harness.take_turns([partial(self._turn, harness, side)
                            for side in sides])
        return _against_rivals(SECONDS, sides)


@dataclass(frozen=True)
class Size:
    """An index's bytes for each row."""

    table: str
    method: str = RQTREE

    def __call__(self, harness: Harness) -> Result:
        sides = _sides(self.method)
        for side in sides:
            index = Index(self.table, side.side)
            harness.indexes.ensure(index)
            with harness.indexes.only([self.table], [index]):
                _probe(harness, index, side)
            side.values.append(harness.indexes.size(index) / (side.rows or 1))
        return _against_rivals(BYTES, sides)


@dataclass(frozen=True)
class SizeAgainstTable:
    """The bytes of the rqtree index against those of its table."""

    table: str

    def __call__(self, harness: Harness) -> Result:
        index = Index(self.table, RQTREE)
        harness.indexes.ensure(index)
        ours = Measurement(RQTREE, [harness.indexes.size(index)])
        _describe(harness, index, ours)
        table = harness.db.value("SELECT pg_table_size(%s)", self.table)
        return Result(BYTES, ours, Measurement("table", [table]))


def _subdivide_turn(harness: Harness, into: Measurement) -> float:
    index = Index("subdivided", into.side)
    with harness.db.transaction(commit=False):
        seconds, _ = harness.db.timed(
            f"CREATE TABLE subdivided AS {tables.PIECES}; {index.definition}")
        into.values.append(seconds)
        _describe(harness, index, into)
    return seconds


def build_against_subdividing(harness: Harness) -> Result:
    """A build on valid, against making and indexing its pieces."""
    tables.ensure(harness.db, ["valid"])
    ours, *rivals = sides = _sides(RQTREE)
    harness.take_turns(
        [partial(_build_turn, harness, Index("valid", RQTREE), ours)]
        + [partial(_subdivide_turn, harness, rival) for rival in rivals])
    return _against_rivals(SECONDS, sides)
