"""`working-set`, through the commands that users run, each time in a new process."""

import csv
import json
import subprocess
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from race.entrant import Entrant, WrongAnswer
from request import Request, Vector

WARM = "working-set"
COLD = "working-set, cold"
# Just past the best τ. The default of 1e-3 would take the peers minutes for each solve.
GRID_END = 0.005
# Two cells solve the same problem, and the first is the warm-up.
SPEC = """
[problem]
matrix_file = "{matrix}"
measurements_file = "y.npy"
{path}

[sweep]
tau = {tau}
noise_seeds = [1, 2]

[[solver]]
method = "working-set"
tolerance = {tolerance}
"""


class Command:
    def __init__(self, binary: Path, folder: Path, request: Request) -> None:
        self.binary, self.folder, self.request = binary, folder, request
        self.matrix = "A.npz" if sparse.issparse(request.a) else "A.npy"
        if sparse.issparse(request.a):
            sparse.save_npz(folder / self.matrix, request.a, compressed=False)
        else:
            np.save(folder / self.matrix, request.a)
        np.save(folder / "y.npy", request.y)

    def run(self, *words: str) -> str:
        return subprocess.run([self.binary, *words], cwd=self.folder, check=True, capture_output=True, text=True).stdout

    def solve(self, *flags: str) -> dict[str, Any]:
        data = ["--matrix", self.matrix, "--measurements", "y.npy"]
        return dict(json.loads(self.run("solve", *data, "--tolerance", str(self.request.tolerance), "--json", *flags)))

    def entrants(self) -> list[Entrant]:
        cold = self.time_solve if len(self.request.taus) == 1 else lambda: self.time_run()[0]
        return [Entrant(WARM, "", lambda: self.time_run()[1]), Entrant(COLD, "", cold)]

    def time_solve(self) -> float:
        answer = self.solve("--tau", str(self.request.taus[0]))
        self.check(self.request.relative_gap(np.array(answer["coefficients"]), self.request.taus[0]))
        return float(answer["seconds"])

    def time_run(self) -> list[float]:
        taus = self.request.taus
        path = f"path_from = {taus[0]}\npath_points = {len(taus)}" if len(taus) > 1 else ""
        spec = SPEC.format(matrix=self.matrix, path=path, tau=taus[-1], tolerance=self.request.tolerance)
        (self.folder / "case.toml").write_text(spec)
        self.run("run", "case.toml", "--fresh", "--jobs", "1")
        with (self.folder / "results/case/runs.csv").open(newline="", encoding="utf-8") as file:
            rows = list(csv.DictReader(file))
        for row in rows:
            self.check(float(row["relative_gap"]))
        return [float(row["seconds"]) for row in rows]

    def cross_validate(self, fold_of_row: Vector) -> dict[str, Any]:
        # With as many groups as folds, each group is a fold.
        np.save(self.folder / "folds.npy", fold_of_row)
        folds = ["--cv", str(len(set(fold_of_row))), "--groups", "folds.npy"]
        return self.solve(*folds, "--min-ratio", str(GRID_END), "--intercept", "--jobs", "1")

    def check(self, gap: float) -> None:
        if not gap <= self.request.tolerance:
            raise WrongAnswer(f"{WARM} stopped at a gap of {gap}")
