"""Presents a run's outcomes as Markdown and as JSON."""

import json
from dataclasses import asdict, dataclass
from typing import Optional

from . import display
from .results import BYTES, SECONDS, Goal, Measurement, Result
from .workload import Workload

NOTES = """\
A ratio is the rival's figure over ours; where the goal says "at most", it is
ours over the rival's. Figures are medians. Where there are look-ups, figures
and pages are for one look-up. Pages are buffer reads for queries (table pages
include TOAST), and the index's size otherwise. ">" marks a plan that was
stopped. SP-GiST has no nearest-neighbour search in PostGIS."""


@dataclass
class Outcome:
    """What came of a workload: a result, an error, or both."""

    workload: Workload
    result: Optional[Result]
    error: Optional[str]

    @property
    def status(self) -> str:
        if self.error or self.result is None:
            return "FAILED"
        return "met" if self.result.meets(self.workload.goal) else "missed"


def show(unit: str, value: float) -> str:
    return {SECONDS: display.duration, BYTES: display.size}.get(
        unit, display.number)(value)


def _figure(result: Result, side: Optional[Measurement]) -> str:
    if side is None:
        return ""
    return ("> " if side.timed_out else "") + show(result.unit, side.value)


def _goal(goal: Goal) -> str:
    text = ("at most " if goal.at_most else "") + display.ratio(goal.target)
    if goal.over_spgist:
        text += f", SP-GiST {display.ratio(goal.over_spgist)}"
    return text


def _ratio(result: Result, rival: Optional[Measurement],
           value: Optional[float]) -> str:
    if rival is None or value is None:
        return ""
    stopped = rival.timed_out or result.ours.timed_out
    return display.ratio(value) + (" (stopped)" if stopped else "")


def _summary_row(outcome: Outcome) -> list[str]:
    workload, result = outcome.workload, outcome.result
    status, figures = outcome.status, [""] * 5
    if result:
        figures = [
            _figure(result, result.ours),
            f"{_figure(result, result.rival)} ({result.rival.side})",
            _ratio(result, result.rival, result.ratio(workload.goal)),
            _figure(result, result.spgist),
            _ratio(result, result.spgist, result.spgist_ratio)]
        if losses := result.losses(workload.goal):
            status += f"; loses to {' and '.join(losses)}"
    return [workload.name, workload.title, *figures, _goal(workload.goal),
            status]


def _detail_row(name: str, result: Result, side: Measurement) -> list[str]:
    counts = (len(side.values), side.lookups, side.rows, side.index_pages,
              side.table_pages)
    return [name, side.side, _figure(result, side),
            *("" if count is None else display.number(count)
              for count in counts),
            side.scan or ""]


def progress(outcome: Outcome) -> str:
    """Give an outcome in one line."""
    name, _, *cells = _summary_row(outcome)
    return f"{name}: " + (outcome.error or " | ".join(filter(None, cells)))


def header(environment: dict[str, str]) -> str:
    return "\n".join(f"- {name.capitalize()}: {text}"
                     for name, text in environment.items())


def markdown(outcomes: list[Outcome]) -> str:
    summary = display.table(
        ["Name", "Work", "Ours", "Rival", "Ratio", "SP-GiST", "Ratio", "Goal",
         "Result"], [_summary_row(outcome) for outcome in outcomes])
    details = display.table(
        ["Name", "Side", "Figure", "Runs", "Look-ups", "Rows", "Index pages",
         "Table pages", "Scan"],
        [_detail_row(outcome.workload.name, outcome.result, side)
         for outcome in outcomes if outcome.result
         for side in outcome.result.measurements])
    errors = [f"{outcome.workload.name} FAILED: {outcome.error}"
              for outcome in outcomes if outcome.error]
    notes = [f"{outcome.workload.name}: {outcome.result.note}."
             for outcome in outcomes if outcome.result and outcome.result.note]
    statuses = [outcome.status for outcome in outcomes]
    totals = ", ".join(f"{statuses.count(status)} {status.lower()}"
                       for status in ("met", "missed", "FAILED"))
    return "\n\n".join([details, summary, NOTES, *notes, *errors, totals])


def _as_record(outcome: Outcome) -> dict[str, object]:
    workload, result = outcome.workload, outcome.result
    record: dict[str, object] = {
        "name": workload.name, "title": workload.title,
        "goal": asdict(workload.goal), "status": outcome.status.lower(),
        "error": outcome.error}
    if result:
        record.update(
            unit=result.unit, ratio=result.ratio(workload.goal),
            spgist_ratio=result.spgist_ratio, note=result.note,
            loses_to=result.losses(workload.goal),
            sides=[{**asdict(side), "median": side.value}
                   for side in result.measurements])
    return record


def as_json(environment: dict[str, str], outcomes: list[Outcome]) -> str:
    """A figure that the server gave as a numeric is written as a float."""
    return json.dumps({"environment": environment,
                       "workloads": list(map(_as_record, outcomes))},
                      indent=2, default=float) + "\n"
