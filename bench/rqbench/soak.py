"""Churns tables, and compares their indexes with fresh ones."""

import sys
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

from . import display, pgbench, tables
from .console import Failure, run_command, say
from .database import Database
from .harness import FULL, Harness, checksum, record_answer
from .indexes import GIST, RQTREE, SMRTREE, Index
from .results import Measurement

ROWS = 100_000
LOOKUPS = 10_000

# Twenty rows from all over the table, but for those that another client has.
SOME = f"""id IN (SELECT id FROM {{table}} WHERE id = ANY (ARRAY(
                      SELECT 1 + (:n + i * 4999) % {ROWS}
                      FROM generate_series(0, 19) i))
                  FOR UPDATE SKIP LOCKED)"""


@dataclass(frozen=True)
class Subject:
    """A table, what is done to it, and how far its look-ups reach."""

    name: str
    source: str
    changes: tuple[str, ...]
    reach: float

    def index(self, method: str) -> Index:
        return Index(f"{self.name}_{method.lower()}", method)

    def near(self, table: str, place: str) -> str:
        return f"""SELECT id FROM {table} WHERE ST_Intersects(
                       geom, ST_Expand({place}, {self.reach}))"""


def _moved(step: float) -> str:
    return (f"ST_Translate(geom, {step} * (random() - 0.5), "
            f"{step} * (random() - 0.5))")


SUBJECTS = [
    # One move in ten is a journey to wherever some other vehicle started.
    Subject("vehicles", "cities", (
        f"""UPDATE {{table}} SET geom = CASE WHEN random() < 0.1
                THEN (SELECT geom FROM vehicles WHERE id =
                      1 + (:n::int8 * 7919 + {{table}}.id) % {ROWS})
                ELSE {_moved(0.02)} END WHERE {SOME}""",), 0.1),
    Subject("parcels", "buildings", (
        f"UPDATE {{table}} SET status = :n % 10 WHERE {SOME}",
        f"UPDATE {{table}} SET geom = {_moved(0.5)} WHERE {SOME}"), 30),
]
METHODS = (RQTREE, SMRTREE, GIST)


class FreshIndex(Index):
    """A second index of the same method, built after the churn."""

    @property
    def name(self) -> str:
        return f"{super().name}_fresh"


def _create(db: Database, subject: Subject) -> None:
    tables.ensure(db, [subject.source])
    db.run(f"""CREATE TABLE {subject.name} AS
               SELECT row_number() OVER ()::int AS id, 0 AS status, geom
               FROM {subject.source} LIMIT {ROWS};
               ALTER TABLE {subject.name} ADD PRIMARY KEY (id)""")
    for index in map(subject.index, METHODS):
        db.run(f"""CREATE TABLE {index.table} AS TABLE {subject.name};
                   ALTER TABLE {index.table} ADD PRIMARY KEY (id);
                   CREATE INDEX ON {index.table} (status);
                   {index.definition}""")


def _scripts(subject: Subject) -> Iterator[str]:
    """Each script does the same to every method's table."""
    place = f"(SELECT geom FROM {subject.name} WHERE id = :n)"
    for statement in (*subject.changes, subject.near("{table}", place)):
        yield f"\\set n random(1, {ROWS})\n" + "".join(
            statement.format(table=subject.index(method).table) + ";\n"
            for method in METHODS)


def _turn(harness: Harness, subject: Subject, index: Index,
          into: Measurement) -> float:
    with harness.indexes.only([index.table], [index]):
        harness.prepare_with(index, f"""
            SELECT {checksum("q.id", "t.id")}
            FROM {subject.name} q,
                 LATERAL ({subject.near(index.table, "q.geom")} OFFSET 0) t
            WHERE q.id % {ROWS // LOOKUPS} = 0""")
        seconds, answer = harness.execute(into, [index.table])
    record_answer(into, answer)
    return seconds


def _compare(harness: Harness, subject: Subject, method: str) -> list[str]:
    churned = subject.index(method)
    fresh = FreshIndex(churned.table, method)
    updates, vacuums = harness.db.rows(
        """SELECT n_tup_upd, autovacuum_count FROM pg_stat_user_tables
           WHERE relid = %s::regclass""", churned.table)[0]
    harness.db.run(fresh.definition)

    sides = [Measurement(index.name, lookups=LOOKUPS)
             for index in (churned, fresh)]
    harness.take_turns([partial(_turn, harness, subject, index, side)
                        for index, side in zip((churned, fresh), sides)])
    if sides[0].answer != sides[1].answer:
        raise Failure(f"{churned.name} and a fresh index answer differently")
    if method != GIST and (faults := harness.db.rows(
            "SELECT * FROM rqtree_check(%s, true)", churned.name)):
        raise Failure(f"{churned.name} has the fault {faults[0]}")

    size = harness.indexes.size(churned)
    return [subject.name, method, display.number(updates / ROWS), str(vacuums),
            display.size(size),
            display.ratio(size / harness.indexes.size(fresh)),
            display.duration(sides[0].value),
            display.ratio(sides[0].value / sides[1].value)]


def main() -> int:
    minutes = int(sys.argv[1])
    db = Database("")
    db.run("CREATE EXTENSION rqtree CASCADE; CREATE EXTENSION pg_prewarm")
    harness = Harness(db, FULL, seed=1)
    for subject in SUBJECTS:
        _create(db, subject)
    db.run("VACUUM ANALYZE")

    say(f"Churning for {minutes} minutes")
    pgbench.run(harness, [script for subject in SUBJECTS
                          for script in _scripts(subject)],
                "--client=4", f"--time={60 * minutes}")
    # The indexes are measured as the churn has left them.
    for subject in SUBJECTS:
        for method in METHODS:
            db.run(f"""ALTER TABLE {subject.index(method).table}
                       SET (autovacuum_enabled = off)""")
    table = display.table(
        ["Table", "Method", "Updates a row", "Autovacuums", "Size",
         "Over fresh", "Look-up", "Over fresh"],
        [_compare(harness, subject, method)
         for subject in SUBJECTS for method in METHODS])
    print(display.section("soak", f"After `bench/soak {minutes}`:", table))
    return 0


if __name__ == "__main__":
    run_command("bench/soak", main)
