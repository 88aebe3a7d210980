"""One row for each solver of a case, as a line on the terminal and in a CSV file."""

import csv
from collections import defaultdict
from dataclasses import astuple, dataclass, fields
from pathlib import Path

import numpy as np

from race.entrant import Entrant
from race.first_call import FirstCall
from race.settings import Known, as_text, from_text


@dataclass
class Row:
    case: str
    solver: str
    repeats: int
    median_ms: float
    lower_quartile_ms: float
    upper_quartile_ms: float
    # The median over that of the first entrant.
    ratio: float
    settings: str
    # Only our row has these two, which are those of `FirstCall`.
    first_call: float | None = None
    memory: float | None = None

    def __str__(self) -> str:
        spread = f"({self.lower_quartile_ms:g} to {self.upper_quartile_ms:g})"
        return f"{self.case:24}{self.solver:14}{self.median_ms:8g} ms {spread:20}{self.ratio:7g}  {self.settings}"


def rounded(value: float) -> float:
    return float(f"{value:.3g}")


def rows_of(case: str, entrants: list[Entrant], first_call: FirstCall | None) -> list[Row]:
    rows = []
    for entrant in entrants:
        median, lower, upper = (rounded(1000 * time) for time in np.quantile(entrant.seconds, [0.5, 0.25, 0.75]))
        ratio = rounded(float(np.median(entrant.seconds) / np.median(entrants[0].seconds)))
        times = len(entrant.seconds), median, lower, upper, ratio
        rows.append(Row(case, entrant.name, *times, as_text(entrant.settings)))
    if first_call:
        rows[0].first_call = rounded(first_call.slowdown)
        rows[0].memory = first_call.memory and rounded(first_call.memory)
    return rows


def write(path: Path, rows: list[Row]) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(field.name for field in fields(Row))
        writer.writerows(astuple(row) for row in rows)


def settings_in(path: Path | None) -> dict[str, Known]:
    """Those of an earlier race, by the name of the case."""
    known: dict[str, Known] = defaultdict(dict)
    if path:
        with path.open(newline="", encoding="utf-8") as file:
            for row in csv.DictReader(file):
                known[row["case"]][row["solver"]] = from_text(row["settings"])
    return known
