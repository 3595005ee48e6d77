"""Measures this build against an earlier release, in place of any rival."""

import os
from collections.abc import Sequence
from dataclasses import replace

from .console import Failure
from .database import Database
from .harness import LEAST_ROUNDS, Harness, Profile, Turn
from .results import Goal, Result
from .workload import Workload

# No workload may get slower by more than the machine's noise.
NO_SLOWER = Goal(0.9)


def _library(db: Database) -> str:
    db.run("LOAD '$libdir/rqtree'")
    return str(db.value(
        r"""SELECT substring(pg_read_file('/proc/self/maps', 0, 1000000)
                             FROM '/\S*/rqtree[.]so')"""))


class ReleaseHarness(Harness):
    """Runs our side of each workload twice in a round, once in each build."""

    # Both connections must see these tables.
    scratch = "scratch_"

    def __init__(self, db: Database, profile: Profile, seed: int,
                 release: str) -> None:
        super().__init__(db, profile, seed)
        self._release = release
        self._other = Database(
            db.dsn, os.environ["RQTREE_RELEASE_SETTINGS"].splitlines())
        # How often each call of take_turns() has run its first side.
        self._runs: list[int] = []
        if _library(db) == _library(self._other):
            raise Failure(f"the server does not load release {release}")

    def take_turns(self, turns: Sequence[Turn]) -> None:
        """Run the rivals just once, for their answers."""
        ours, *rivals = turns
        spent = 0.0
        self._runs.append(0)
        for done in range(2 * self.profile.rounds):
            if spent >= self.profile.budget and done >= LEAST_ROUNDS:
                break
            with self.db.through(self._other):
                spent += ours()
            spent += ours()
            self._runs[-1] += 2
        for rival in rivals:
            rival()

    def against_release(self, workload: Workload) -> Workload:
        def measure(harness: Harness) -> Result:
            self._runs = []
            result = workload.measure(harness)
            values = result.ours.values
            if disagreement := result.disagreement():
                raise Failure(disagreement)
            if len(values) not in self._runs:
                raise Failure("this workload cannot compare two builds")
            return Result(
                result.unit, replace(result.ours, values=values[1::2]),
                replace(result.ours, side=self._release, values=values[::2],
                        index_pages=None, table_pages=None))

        return replace(workload, goal=NO_SLOWER, measure=measure)
