"""Describes the hardware, versions and settings that a run had."""

import os
import platform
import re
from datetime import datetime, timezone
from pathlib import Path

from .database import Database
from .harness import Harness
from .indexes import RQTREE, Index

SETTINGS = [
    "shared_buffers", "work_mem", "maintenance_work_mem", "max_wal_size",
    "wal_level", "fsync", "jit", "max_parallel_workers_per_gather",
    "max_parallel_maintenance_workers",
]


def _system_fact(file: str, name: str) -> str:
    path = Path("/proc", file)
    text = path.read_text() if path.exists() else ""
    found = re.search(rf"^{name}\s*:\s*(.*)$", text, re.MULTILINE)
    return found[1] if found else ""


def _hardware() -> str:
    model = _system_fact("cpuinfo", "model name") or platform.machine()
    huge_pages = _system_fact("meminfo", "HugePages_Total") or "0"
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    return (f"{model}, {os.cpu_count()} cores, {memory / 2**30:.0f} GiB, "
            f"{huge_pages} huge pages, "
            f"{platform.system()} {platform.release()}")


def _versions(db: Database) -> str:
    return str(db.value("""
        SELECT format('PostgreSQL %s, PostGIS %s, GEOS %s, rqtree %s',
                      current_setting('server_version'), postgis_lib_version(),
                      postgis_geos_version(), extversion)
        FROM pg_extension WHERE extname = 'rqtree'"""))


def _settings(db: Database) -> str:
    """List the main settings, and any of the planner's that was changed."""
    return str(db.value("""
        SELECT string_agg(name || '=' || current_setting(name), ', '
                          ORDER BY name)
        FROM pg_settings
        WHERE name = ANY (%s)
           OR category ^@ 'Query Tuning' AND source <> 'default'""", SETTINGS))


def kernel(db: Database) -> str:
    """Name the vector code path that the extension chose."""
    index = Index("kernel_probe", RQTREE)
    with db.transaction(commit=False):
        db.run(f"CREATE TABLE {index.table} (geom geometry)")
        db.run(index.definition)
        return str(db.value("SELECT kernel FROM rqtree_stats(%s)", index.name))


def describe(harness: Harness) -> dict[str, str]:
    date = datetime.now(timezone.utc).strftime("%Y-%m-%d %H:%M UTC")
    return {
        "run": f"{harness.profile.name}, seed {harness.seed}, {date}",
        "hardware": _hardware(),
        "versions": _versions(harness.db),
        "settings": _settings(harness.db),
        "kernel": kernel(harness.db),
    }
