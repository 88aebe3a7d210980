"""python loading.py TRUSTSPA: reading long text tables, against pandas. It exits with 1 if a limit is missed."""

import csv
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

ROWS = 2_000_000
ROUNDS = 5
MOST_RATIO = 2.0


def written_tables(path: Path) -> Iterator[tuple[str, dict[str, Any]]]:
    """Writes each table to the path in turn. Gives its name, and what pandas must be told to read it."""
    random = np.random.default_rng(1)
    unrounded = pd.DataFrame(random.standard_normal((ROWS, 9)), columns=[*"abcdefgh", "y"])
    unrounded.to_csv(path, index=False)
    yield "numbers with all their digits", {}
    numbers = unrounded.round(6)
    numbers.to_csv(path, index=False)
    yield "numbers", {}
    numbers.to_csv(path, index=False, sep=";", decimal=",")
    yield "decimal commas", {"sep": ";", "decimal": ","}
    regions = random.choice(["north", "south", "east", "west"], ROWS)
    grades = random.choice(["low", "middle", "high"], ROWS)
    mixed = numbers.assign(a=regions, b=grades)
    mixed.to_csv(path, index=False)
    yield "two columns of text", {}
    mixed.to_csv(path, index=False, quoting=csv.QUOTE_ALL)
    yield "every cell quoted", {}
    mixed.assign(c=[f"sample-{row}" for row in range(ROWS)]).to_csv(path, index=False)
    yield "a column of identifiers", {}


def seconds_of(call: Callable[[], object]) -> float:
    started = time.perf_counter()
    call()
    return time.perf_counter() - started


def main(binary: str) -> int:
    worst = 0.0
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "table.csv")
        # At the largest τ the solve has next to nothing to do.
        command = [binary, "solve", "--table", str(path), "--target", "y", "--tau-ratio", "1"]
        by_us = partial(subprocess.run, command, capture_output=True, check=True)
        for name, options in written_tables(path):
            by_pandas = partial(pd.read_csv, path, **options)
            rounds = [(seconds_of(by_us), seconds_of(by_pandas)) for _ in range(ROUNDS)]
            ours, theirs = (statistics.median(times) for times in zip(*rounds, strict=True))
            print(f"{name}: {ours:.2f} s against {theirs:.2f} s, a ratio of {ours / theirs:.2f}", flush=True)
            worst = max(worst, ours / theirs)
    return 0 if worst <= MOST_RATIO else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]))
