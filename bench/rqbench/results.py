"""Measurements, and how they are judged against a goal."""

from dataclasses import dataclass, field
from statistics import median
from typing import Optional

from .database import Row

SECONDS = "seconds"
BYTES = "bytes"
PAGES = "pages"


@dataclass
class Measurement:
    """One side's figures.  Values and pages are per look-up, if it has any."""

    side: str
    values: list[float] = field(default_factory=list)
    lookups: Optional[int] = None
    rows: Optional[int] = None
    index_pages: Optional[float] = None
    table_pages: Optional[float] = None
    scan: Optional[str] = None
    # A count and a checksum of the rows returned.
    answer: Optional[Row] = None
    # The side was stopped, so its value is only a lower bound.
    timed_out: bool = False

    @property
    def value(self) -> float:
        return median(self.values)


@dataclass(frozen=True)
class Goal:
    """A least ratio of the rival's figure to ours.

    With at_most, it is instead a greatest ratio of ours to the rival's.
    """

    target: float
    at_most: bool = False
    over_spgist: Optional[float] = None


@dataclass
class Result:
    """A workload's measurements, in one unit."""

    unit: str
    ours: Measurement
    rival: Measurement
    spgist: Optional[Measurement] = None
    # Further sides, which are listed but not judged.
    others: list[Measurement] = field(default_factory=list)
    # What else the workload found, printed below the tables.
    note: Optional[str] = None

    @property
    def measurements(self) -> list[Measurement]:
        spgist = [self.spgist] if self.spgist else []
        return [self.ours, self.rival, *spgist, *self.others]

    def ratio(self, goal: Goal) -> float:
        speedup = self.rival.value / self.ours.value
        return 1 / speedup if goal.at_most else speedup

    @property
    def spgist_ratio(self) -> Optional[float]:
        return self.spgist.value / self.ours.value if self.spgist else None

    def meets(self, goal: Goal) -> bool:
        if self.ours.timed_out:
            return False
        if goal.at_most:
            return self.ratio(goal) <= goal.target
        return (self.ratio(goal) >= goal.target
                and (self.spgist_ratio or 0) >= (goal.over_spgist or 0))

    def losses(self, goal: Goal) -> list[str]:
        """Name the rivals whose figure is better than ours."""
        rivals = [None if goal.at_most else self.rival, self.spgist]
        return [rival.side for rival in rivals
                if rival and rival.value < self.ours.value]

    def disagreement(self) -> Optional[str]:
        """Describe the sides' answers if they are not all the same."""
        answered = [m for m in self.measurements if m.answer is not None]
        if len({m.answer for m in answered}) <= 1:
            return None
        return "answers differ (rows, checksum): " + "; ".join(
            f"{m.side} {m.answer}" for m in answered)
