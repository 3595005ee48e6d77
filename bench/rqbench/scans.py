"""The workload that reads much of a table with and without a worker."""

from dataclasses import dataclass
from functools import partial

from .console import Failure
from .harness import Harness, checksum, record_answer
from .indexes import Index
from .results import SECONDS, Measurement, Result

# The eastern half of the map.
WINDOW = "ST_MakeEnvelope(0, -90, 180, 90, 4326)"


@dataclass(frozen=True)
class ParallelScan:
    """An index scan by a leader and a worker, against one by one process."""

    table: str
    method: str

    def _turn(self, harness: Harness, into: Measurement,
              workers: int) -> float:
        index = Index(self.table, self.method)
        db = harness.db
        with harness.indexes.only([self.table], [index]):
            db.run("SET LOCAL enable_seqscan = off")
            db.run("SET LOCAL enable_bitmapscan = off")
            db.run("SET LOCAL max_parallel_workers_per_gather = %s", workers)
            into.scan = harness.prepare_with(index, f"""
                SELECT {checksum("id", "0")} FROM {self.table}
                WHERE geom && {WINDOW}""")
            plan = str(db.rows("EXPLAIN EXECUTE work"))
            if ("Parallel Index Scan" in plan) != (workers > 0):
                raise Failure(f"{into.side}: the planner chose otherwise")
            seconds, (answer,) = db.timed("EXECUTE work")
        into.values.append(seconds)
        into.rows = answer[0]
        record_answer(into, answer)
        return seconds

    def __call__(self, harness: Harness) -> Result:
        harness.indexes.ensure(Index(self.table, self.method))
        parallel = Measurement("two processes")
        serial = Measurement("one process")
        harness.take_turns([partial(self._turn, harness, parallel, 1),
                            partial(self._turn, harness, serial, 0)])
        return Result(SECONDS, parallel, serial)
