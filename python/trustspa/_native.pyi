from collections.abc import Callable, Sequence
from os import PathLike
from pathlib import Path
from typing import Any, Self, TypeAlias, final

import numpy as np
from numpy.typing import NDArray

__all__ = [
    "VERSION",
    "Experiment",
    "Operator",
    "Server",
    "fit",
    "fit_path",
    "main",
    "method_names",
    "tau_max",
    "validate",
]

_Vector: TypeAlias = NDArray[np.float64]
_Path: TypeAlias = str | PathLike[str]
# From the iteration, the estimate, the products and τ, to whether the solve stops.
_Callback: TypeAlias = Callable[[int, _Vector, float, float | None], bool]

VERSION: str

def main(arguments: Sequence[str], executable: _Path, captured: bytes) -> int: ...
def method_names() -> list[str]: ...
def fit(request: object, start: _Vector | None, callback: _Callback | None) -> dict[str, Any]: ...
def fit_path(request: object, taus: Sequence[float], callback: _Callback | None) -> list[dict[str, Any]]: ...
def tau_max(request: object) -> float: ...
def validate(
    request: object,
    splits: Sequence[tuple[NDArray[np.uintp], NDArray[np.uintp]]],
    paths: Sequence[tuple[float, Sequence[float]]],
    jobs: int,
) -> dict[str, Any]: ...

@final
class Operator:
    @property
    def shape(self) -> tuple[int, int]: ...
    @property
    def layout(self) -> tuple[bool, int]: ...
    def parts(self) -> list[tuple[_Vector, tuple[NDArray[np.int32], NDArray[np.int32]] | None]]: ...
    def product(self, vector: _Vector, is_transposed: bool) -> _Vector: ...

@final
class Experiment:
    def __new__(
        cls, spec: dict[str, Any] | _Path, executable: _Path, captured: bytes, allow_commands: bool
    ) -> Self: ...
    def notes(self) -> list[str]: ...
    def run(
        self, out: _Path, jobs: int | None, fresh: bool, on_progress: Callable[[int, int], object]
    ) -> tuple[Path, list[str]]: ...
    def instance(self, problem: str | None, trial: int) -> tuple[Operator, _Vector, _Vector | None]: ...
    def check(self, baseline: _Path, update: bool) -> tuple[bool, str, list[str]]: ...
    def submit(
        self, out: _Path, tasks: int, wait: bool, sbatch_args: Sequence[str], on_line: Callable[[str], object]
    ) -> bool: ...

@final
class Server:
    def __new__(cls, host: object) -> Self: ...
    def answer(self, request: str) -> str: ...
