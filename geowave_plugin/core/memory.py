"""Refusing work that cannot fit in memory."""

from pathlib import Path

import psutil

from .errors import InputError

_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def available() -> int:
    """Bytes that this process can still take."""
    room = [psutil.virtual_memory().available]
    for path in _CONTAINER_LIMITS:
        try:
            room.append(int(Path(path).read_text()) - psutil.Process().memory_info().rss)
        except (OSError, ValueError):  # no container, or the word "max"
            continue
    return int(min(room))


def require(needed: float, work: str, remedy: str) -> None:
    """Raise unless `needed` bytes are free."""
    free = available()
    if needed > free:
        raise InputError(
            f"{work} would need about {needed / 1e9:,.1f} GB of memory, and {free / 1e9:,.1f} GB is free. " + remedy
        )
