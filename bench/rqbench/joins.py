"""Workloads that join cities to valid, with the planner free or forced."""

from dataclasses import dataclass, field
from functools import partial
from typing import Optional

from psycopg2.extensions import QueryCanceledError

from . import plans, tables
from .console import Failure
from .database import WITHOUT_JOIN_NODE
from .harness import Harness, checksum, record_answer
from .indexes import GIST, RQTREE, SPGIST, Index
from .results import SECONDS, Measurement, Result

TABLES = ["cities", "valid"]

# The settings that leave the planner one way to read the inner table.
FORCE_INDEX = ("enable_seqscan", "enable_memoize")
FORCE_SCAN = {
    "Index Scan": (*FORCE_INDEX, "enable_bitmapscan"),
    "Bitmap Index Scan": (*FORCE_INDEX, "enable_indexscan"),
}

# A forced plan this many times slower than the best so far cannot be the best.
GIVE_UP_FACTOR = 1.5


@dataclass
class Plan:
    """One way to run a join: the indexes it may use, and the scan forced."""

    measurement: Measurement
    indexes: list[Index]
    forced_scan: Optional[str] = None


@dataclass
class Contest:
    """Plans of one join, timed in turn."""

    harness: Harness
    condition: str
    plans: list[Plan] = field(default_factory=list)

    def add(self, name: str, indexes: list[Index],
            forced_scan: Optional[str] = None) -> Measurement:
        for index in indexes:
            self.harness.indexes.ensure(index)
        self.plans.append(Plan(Measurement(name), indexes, forced_scan))
        return self.plans[-1].measurement

    def _time_limit(self, plan: Plan) -> float:
        limits = [self.harness.profile.join_limit]
        if plan.forced_scan and not plan.measurement.values:
            limits += [GIVE_UP_FACTOR * other.measurement.value
                       for other in self.plans if other.measurement.values]
        return min(limits)

    def _prepare(self, plan: Plan) -> None:
        for setting in FORCE_SCAN.get(plan.forced_scan or "", ()):
            self.harness.db.run(f"SET LOCAL {setting} = off")
        if plan.forced_scan:
            self.harness.db.run(WITHOUT_JOIN_NODE)
        scans = self.harness.prepare(
            f"""SELECT {checksum("c.id", "v.id")}
                FROM cities c JOIN valid v ON {self.condition}""")
        if plans.has_join_node(self.harness.db, "EXECUTE work"):
            plan.measurement.scan = "RQTreeJoin"
            return
        used = [index for index in plan.indexes if index.name in scans]
        if not used:
            raise Failure(f"{plan.measurement.side}: the plan uses no index")
        inner = used[0]
        if plan.forced_scan not in (None, scans[inner.name]):
            raise Failure(f"{plan.measurement.side}: the plan has a different "
                          f"node, {scans[inner.name]}")
        plan.measurement.scan = (
            f"{scans[inner.name]}, {inner.method} on {inner.table}")

    def _turn(self, plan: Plan) -> float:
        harness, into = self.harness, plan.measurement
        if into.timed_out:
            return 0
        limit = self._time_limit(plan)
        with harness.indexes.only(TABLES, plan.indexes):
            self._prepare(plan)
            harness.db.run("SET LOCAL statement_timeout = %s",
                           round(1000 * limit))
            try:
                seconds, answer = harness.execute(into, TABLES)
            except QueryCanceledError:
                into.values.append(limit)
                into.timed_out = True
                return harness.profile.budget
        record_answer(into, answer)
        return seconds

    def run(self) -> None:
        self.harness.take_turns([partial(self._turn, plan)
                                 for plan in self.plans])


@dataclass(frozen=True)
class Join:
    """The planner's choice, with both tables under each method in turn."""

    condition: str

    def __call__(self, harness: Harness) -> Result:
        contest = Contest(harness, self.condition)
        ours, gist, spgist = (
            contest.add(method, [Index(table, method) for table in TABLES])
            for method in (RQTREE, GIST, SPGIST))
        contest.run()
        if gist.answer is None and spgist.answer is None:
            raise Failure("no rival finished, so nothing was compared")
        return Result(SECONDS, ours, gist, spgist)


@dataclass(frozen=True)
class PlanChoice:
    """The planner's choice against the best plan that can be forced."""

    condition: str
    cities_method: str
    valid_method: str
    # GiST answers it in reasonable time only over pieces.
    check_on_pieces: bool = False

    def _reference(self, harness: Harness) -> Measurement:
        """Get the answer from GiST alone, since slow plans never give one."""
        table = "pieces" if self.check_on_pieces else "valid"
        index = Index("cities", GIST)
        harness.indexes.ensure(index)
        tables.ensure(harness.db, [table])
        reference = Measurement(f"check: GiST over {table}")
        with harness.indexes.only(["cities", table], [index]):
            reference.scan = harness.prepare_with(index, f"""
                SELECT {checksum("city", "country")}
                FROM (SELECT DISTINCT c.id AS city, v.id AS country
                      FROM cities c JOIN {table} v ON {self.condition}) p""")
            _, reference.answer = harness.execute(reference, ["cities", table])
        return reference

    def __call__(self, harness: Harness) -> Result:
        cities = Index("cities", self.cities_method)
        valid = Index("valid", self.valid_method)
        contest = Contest(harness, self.condition)
        free = contest.add("free choice", [cities, valid])
        # Without its own index, a table can only be the outer side.
        forced = [contest.add(f"{outer} drives {kind}", [inner], scan)
                  for kind, scan in zip(("plain", "bitmap"), FORCE_SCAN)
                  for outer, inner in (("cities", valid), ("valid", cities))]
        contest.run()
        best, *rest = sorted(forced, key=lambda m: (m.timed_out, m.value))
        return Result(SECONDS, free, best,
                      others=[*rest, self._reference(harness)])
