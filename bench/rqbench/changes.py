"""Tables that change.

What an index has been through matters here, so each method has its own copy
of the table.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

from . import pgbench, tables
from .harness import Harness, checksum, record_answer
from .indexes import GIST, RQTREE, SPGIST, Index
from .results import BYTES, SECONDS, Measurement, Result

METHODS = (RQTREE, GIST, SPGIST)


def _copy(harness: Harness, name: str, method: str, contents: str) -> Index:
    """Make a method's own table, with the same rows as the others get."""
    index = Index(f"{name}_{method.lower().replace('-', '')}", method)
    harness.db.run(f"""DROP TABLE IF EXISTS {index.table};
                       SELECT setseed(0.5);
                       CREATE TABLE {index.table}
                       WITH (autovacuum_enabled = off) AS {contents};
                       {index.definition};
                       ANALYZE {index.table}""")
    return index


def _in_turn(harness: Harness, methods: tuple[str, ...],
             turn: Callable[[Harness, Measurement], float]) -> Result:
    ours, gist, *rest = sides = [Measurement(method) for method in methods]
    harness.take_turns([partial(turn, harness, side) for side in sides])
    return Result(SECONDS, ours, gist, rest[0] if rest else None)


@dataclass
class MovingPoints:
    """5,000 points that have all moved 100 times since the last VACUUM."""

    # The kind of scan that reads all rows after each move; empty for none.
    scan: str
    _indexes: dict[str, Index] = field(default_factory=dict)

    LOOKUPS = 2_000

    def _moved(self, harness: Harness, method: str) -> Index:
        if method in self._indexes:
            return self._indexes[method]
        db = harness.db
        index = _copy(harness, f"fleet_{self.scan}", method, """
            SELECT i AS id, ST_Point(random() * 100, random() * 100) AS geom
            FROM generate_series(1, 5000) i""")
        for _ in range(100):
            db.run(f"""UPDATE {index.table} SET geom = ST_Translate(
                           geom, random() - 0.5, random() - 0.5)""")
            if self.scan:
                with db.transaction(commit=True):
                    self._force(harness, self.scan)
                    db.run(f"""SELECT count(id) FROM {index.table} WHERE
                               geom && ST_MakeEnvelope(-99, -99, 199, 199)""")
        self._indexes[method] = index
        return index

    @staticmethod
    def _force(harness: Harness, scan: str) -> None:
        for kind in ("seqscan", "indexscan", "bitmapscan"):
            harness.db.run(f"SET LOCAL enable_{kind} = %s", kind == scan)

    def _turn(self, rest: str, harness: Harness, into: Measurement) -> float:
        index = self._moved(harness, into.side)
        into.lookups = self.LOOKUPS
        with harness.indexes.only([index.table], [index]):
            self._force(harness, "indexscan")
            into.scan = harness.prepare_with(index, f"""
                SELECT {checksum("i", "id")}
                FROM generate_series(1, {self.LOOKUPS}) i,
                     ST_Point(i % 97, i % 89) q,
                     LATERAL (SELECT id FROM {index.table} {rest} OFFSET 0) t
                """)
            seconds, answer = harness.execute(into, [index.table])
        record_answer(into, answer)
        return seconds

    def size(self, harness: Harness) -> Result:
        ours, gist, spgist = (
            Measurement(
                method, [harness.indexes.size(self._moved(harness, method))])
            for method in METHODS)
        return Result(BYTES, ours, gist, spgist)

    def windows(self, harness: Harness) -> Result:
        return _in_turn(harness, METHODS, partial(
            self._turn, "WHERE geom && ST_Expand(q, 2)"))

    def nearest(self, harness: Harness) -> Result:
        return _in_turn(harness, (RQTREE, GIST), partial(
            self._turn, "ORDER BY geom <-> q LIMIT 5"))


def _change_status(harness: Harness, method: str) -> tuple[int, int, int]:
    """Change an indexed column of a large row 200 times.

    Returns the bytes of WAL, and the index's size before and after VACUUM.
    """
    db = harness.db
    index = _copy(harness, "statuses", method, """
        SELECT i AS id, 0 AS status, ST_Buffer(
            ST_Point(i, 0), 0.4, CASE i WHEN 1 THEN 10000 ELSE 1 END) AS geom
        FROM generate_series(1, 50000) i""")
    for column in ("status", "id"):
        db.run(f"CREATE INDEX ON {index.table} ({column})")
    db.run(f"VACUUM ANALYZE {index.table}")
    before = harness.indexes.size(index)
    start = db.value("SELECT pg_current_wal_insert_lsn()")
    for step in range(1, 201):
        db.run(f"UPDATE {index.table} SET status = {step} WHERE id = 1")
    wal = db.value("SELECT pg_current_wal_insert_lsn() - %s", start)
    db.run(f"VACUUM {index.table}")
    return int(wal), before, harness.indexes.size(index)


def unchanged_wal(harness: Harness) -> Result:
    ours, gist, spgist = (
        Measurement(method, [_change_status(harness, method)[0]])
        for method in METHODS)
    return Result(BYTES, ours, gist, spgist)


def unchanged_size(harness: Harness) -> Result:
    _, before, after = _change_status(harness, RQTREE)
    return Result(BYTES, Measurement(RQTREE, [after]),
                  Measurement("before", [before]))


def _insert_houses(harness: Harness, method: str) -> tuple[int, int]:
    """Insert 200,000 small polygons.  Returns the bytes of WAL and index."""
    db = harness.db
    houses = """
        SELECT i AS id, ST_Buffer(ST_Point(random() * 1e4, random() * 1e4),
                                  3, 2) AS geom
        FROM generate_series(1, {}) i"""
    index = _copy(harness, "houses", method, houses.format(0))
    start = db.value("SELECT pg_current_wal_insert_lsn()")
    db.run(f"INSERT INTO {index.table} {houses.format(200_000)}")
    wal = db.value("SELECT pg_current_wal_insert_lsn() - %s", start)
    return int(wal), harness.indexes.size(index)


def _houses(harness: Harness, figure: int) -> Result:
    ours, gist, spgist = (
        Measurement(method, [_insert_houses(harness, method)[figure]])
        for method in METHODS)
    return Result(BYTES, ours, gist, spgist)


houses_wal = partial(_houses, figure=0)
houses_size = partial(_houses, figure=1)


def _vacuum_turn(harness: Harness, into: Measurement) -> float:
    index = _copy(harness, "thinned", into.side, "TABLE buildings")
    harness.db.run(f"VACUUM {index.table}")
    harness.db.run(f"DELETE FROM {index.table} WHERE id % 5 = 0")
    harness.indexes.warm([index.table])
    seconds, _ = harness.db.timed(f"VACUUM {index.table}")
    into.values.append(seconds)
    record_answer(into, (_count_by_index(harness, index),))
    into.index_pages = harness.indexes.pages(index)
    harness.db.run(f"DROP TABLE {index.table}")
    # Making the table takes several times as long.
    return 6 * seconds


def vacuum(harness: Harness) -> Result:
    tables.ensure(harness.db, ["buildings"])
    return _in_turn(harness, METHODS, _vacuum_turn)


def _count_by_index(harness: Harness, index: Index) -> int:
    with harness.db.transaction(commit=False):
        harness.db.run("SET LOCAL enable_seqscan = off")
        harness.prepare_with(index, f"""
            SELECT count(id) FROM {index.table}
            WHERE geom && ST_MakeEnvelope(-1e9, -1e9, 1e9, 1e9)""")
        return int(harness.db.value("EXECUTE work"))


@dataclass(frozen=True)
class ManyWriters:
    """Eight clients insert scattered points, 100 to a statement."""

    method: str

    CLIENTS, STATEMENTS, ROWS = 8, 250, 100

    def _turn(self, harness: Harness, into: Measurement) -> float:
        points = """SELECT i AS id, ST_Point(random() * 1e3, random() * 1e3)
                    AS geom FROM generate_series(1, {}) i"""
        index = _copy(harness, "written", into.side, points.format(100_000))
        rate = pgbench.run(
            harness, [f"INSERT INTO {index.table} {points.format(self.ROWS)}"],
            f"--client={self.CLIENTS}", f"--transactions={self.STATEMENTS}")
        into.lookups = self.CLIENTS * self.STATEMENTS * self.ROWS
        into.values.append(1 / (rate * self.ROWS))
        record_answer(into, (_count_by_index(harness, index),))
        into.index_pages = harness.indexes.pages(index)
        harness.db.run(f"DROP TABLE {index.table}")
        return into.values[-1] * into.lookups

    def __call__(self, harness: Harness) -> Result:
        return _in_turn(harness, (self.method, GIST, SPGIST), self._turn)
