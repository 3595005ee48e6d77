"""Runs the benchmark in a database.  bench/run documents the options."""

import argparse
import os
import time
from pathlib import Path

import psycopg2

from . import environment, report, tables
from .console import Failure, run_command, say
from .database import Database
from .harness import FULL, QUICK, Harness
from .releases import ReleaseHarness
from .workload import Workload, select
from .workloads import WORKLOADS


def _parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="bench/run", usage=argparse.SUPPRESS, add_help=False,
        allow_abbrev=False)
    size = parser.add_mutually_exclusive_group()
    size.add_argument("--quick", action="store_true")
    size.add_argument("--full", action="store_true")
    parser.add_argument("--dsn")
    parser.add_argument("--against")
    parser.add_argument("--json", type=Path)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--list", action="store_true")
    parser.add_argument("--load-only", action="store_true")
    # Lets bench/run reject bad arguments before it builds anything.
    parser.add_argument("--check-arguments", action="store_true")
    parser.add_argument("names", nargs="*")
    arguments = parser.parse_intermixed_args()

    if not 0 <= arguments.seed < 2**63:
        parser.error("--seed must be between 0 and 2^63 - 1")
    if arguments.dsn == "":
        parser.error("--dsn must not be empty")
    if arguments.load_only and not arguments.dsn:
        parser.error("--load-only needs --dsn")
    if path := arguments.json:
        if path.is_dir() or not os.access(
                path if path.exists() else path.parent, os.W_OK):
            parser.error(f'cannot write to "{path}"')
    return arguments


def _attempt(harness: Harness, workload: Workload) -> report.Outcome:
    say(f"{workload.name}: {workload.title}")
    try:
        result = workload.measure(harness)
        outcome = report.Outcome(workload, result, result.disagreement())
    except (Failure, psycopg2.Error) as error:
        outcome = report.Outcome(workload, None, str(error).strip())
    say(report.progress(outcome))
    return outcome


def main() -> int:
    start = time.monotonic()
    arguments = _parse_arguments()
    chosen = select(WORKLOADS, arguments.names,
                    quick=not (arguments.full or arguments.list))
    if arguments.check_arguments:
        return 0
    if arguments.list:
        for workload in chosen:
            print(f"{workload.name:40}{workload.title}")
        return 0

    db = Database(arguments.dsn or "")
    db.run("CREATE EXTENSION IF NOT EXISTS postgis")
    db.run("CREATE EXTENSION IF NOT EXISTS rqtree")
    if arguments.load_only:
        tables.ensure(db, tables.TABLES)
        return 0
    db.run("CREATE EXTENSION IF NOT EXISTS pg_prewarm")
    db.run("CREATE EXTENSION IF NOT EXISTS btree_gist")

    profile = FULL if arguments.full else QUICK
    harness = Harness(db, profile, arguments.seed)
    if arguments.against:
        harness = ReleaseHarness(db, profile, arguments.seed,
                                 arguments.against)
        chosen = [harness.against_release(workload) for workload in chosen]
    described = environment.describe(harness)
    print(report.header(described), end="\n\n")
    outcomes = []
    for workload in chosen:
        outcomes.append(_attempt(harness, workload))
        if arguments.json:
            arguments.json.write_text(report.as_json(described, outcomes))
        if db.closed:
            say("The connection was lost, so the run ends here")
            break

    say(f"Finished in {time.monotonic() - start:.0f} s")
    print(report.markdown(outcomes))
    return 1 if any(outcome.error for outcome in outcomes) else 0


if __name__ == "__main__":
    run_command("bench/run", main)
