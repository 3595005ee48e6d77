"""Joins two sets of geometries with Shapely 2, once for each line of input.

The arguments are a predicate, and pairs of files with a WKB in hex on each
line.  For each pair it builds an STRtree of the second file, and queries that
with the first.  It prints the pairs that match, and the seconds for all.
"""

import sys
import time
from pathlib import Path

import shapely


def main() -> None:
    predicate, *names = sys.argv[1:]
    sets = [shapely.from_wkb(Path(name).read_text().split()) for name in names]
    for _ in sys.stdin:
        start = time.perf_counter()
        found = [shapely.STRtree(indexed).query(queries, predicate)
                 for queries, indexed in zip(sets[::2], sets[1::2])]
        seconds = time.perf_counter() - start
        print(sum(pairs.shape[1] for pairs in found), seconds, flush=True)


if __name__ == "__main__":
    main()
