"""The memory that a call takes beyond what the process held before it. Only Linux with glibc tells."""

import ctypes
import platform
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path


@dataclass
class Peak:
    bytes: int | None = None


@contextmanager
def extra_bytes() -> Iterator[Peak]:
    peak = Peak()
    if platform.libc_ver()[0] != "glibc":
        yield peak
        return
    # Freed memory goes back to the system, so that its next use counts.
    ctypes.CDLL(None).malloc_trim(0)
    Path("/proc/self/clear_refs").write_text("5")
    before = status("VmRSS")
    yield peak
    peak.bytes = status("VmHWM") - before


def status(key: str) -> int:
    lines = Path("/proc/self/status").read_text().splitlines()
    return next(1024 * int(line.split()[1]) for line in lines if line.startswith(key))
