"""Our first call in a fresh process. In a used one, it would reuse memory that earlier calls have freed."""

import ctypes
import multiprocessing
import platform
import statistics
import timeit
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import NamedTuple

from scipy import sparse
from threadpoolctl import threadpool_limits

from race import ours, validation
from race.cases import Case
from request import Matrix

LATER_CALLS = 5


class FirstCall(NamedTuple):
    # Its time over the median of the later calls.
    slowdown: float
    # What it takes beyond what the process held, over the size of A. Only Linux with glibc tells.
    memory: float | None


def of(case: Case) -> FirstCall:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
        return fresh.submit(measure, case).result()


def measure(case: Case) -> FirstCall:
    threadpool_limits(1)
    request = case.request()
    fit = validation.by_us if case.is_validated else ours.fit
    timer = timeit.Timer(lambda: fit(request))
    held = restart_the_peak() if platform.libc_ver()[0] == "glibc" else None
    first = timer.timeit(1)
    memory = (peak_without_code() - held) / bytes_of(request.a) if held else None
    return FirstCall(first / statistics.median(timer.repeat(LATER_CALLS, 1)), memory)


def restart_the_peak() -> int:
    """Returns the bytes in use. Freed memory goes back to the system first, so that its next use counts."""
    ctypes.CDLL(None).malloc_trim(0)
    Path("/proc/self/clear_refs").write_text("5")
    return peak_without_code()


def peak_without_code() -> int:
    """A first call also maps in some megabytes of the libraries' code, whatever the size of A."""
    return status("VmHWM") - status("RssFile")


def status(key: str) -> int:
    lines = Path("/proc/self/status").read_text().splitlines()
    return next(1024 * int(line.split()[1]) for line in lines if line.startswith(key))


def bytes_of(a: Matrix) -> int:
    parts = [a.data, a.indices, a.indptr] if sparse.issparse(a) else [a]
    return sum(part.nbytes for part in parts)
