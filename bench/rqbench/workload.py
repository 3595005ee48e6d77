"""What a workload is, and how workloads are named and chosen."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from .console import Failure
from .database import DEFAULTS, TUNED
from .harness import Harness
from .results import Goal, Result

Measure = Callable[[Harness], Result]


@dataclass(frozen=True)
class Workload:
    # This is "series/case", or "series/case/variant".
    name: str
    # The variants of a case have one title.
    title: str
    goal: Goal
    measure: Measure
    # Whether a quick run that names no workloads includes it.
    quick: bool = True


def at_both_settings(name: str, title: str, goal: float,
                     under: Callable[[str], Measure], *,
                     quick: bool = False) -> Iterator[Workload]:
    """Give a case at default settings, and at tuned ones."""
    yield Workload(f"{name}/default", title, Goal(goal), under(DEFAULTS),
                   quick=False)
    yield Workload(f"{name}/tuned", title, Goal(goal), under(TUNED), quick)


def select(workloads: list[Workload], names: list[str], *,
           quick: bool) -> list[Workload]:
    """Find workloads by their names, or by their cases or series."""
    def named(workload: Workload, name: str) -> bool:
        return f"{workload.name}/".startswith(f"{name.rstrip('/')}/")

    if not names:
        return [each for each in workloads if each.quick or not quick]
    for name in names:
        if not any(named(each, name) for each in workloads):
            raise Failure(f'unknown workload "{name}"; --list shows them all')
    return [each for each in workloads
            if any(named(each, name) for name in names)]
