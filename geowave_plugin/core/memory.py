"""Refusing work that cannot fit in memory."""

import contextlib
import functools
import sys
from collections.abc import Iterator
from pathlib import Path

import psutil

from .errors import InputError

_CGROUPS = Path("/sys/fs/cgroup")
_MEMBERSHIP = Path("/proc/self/cgroup")
_VERSIONS = (  # for control groups v2 and v1: the folder, and the files that hold the limit and the usage
    ("", "memory.max", "memory.current"),
    ("memory", "memory.limit_in_bytes", "memory.usage_in_bytes"),
)


def available() -> int:
    """Return the number of bytes that this process can still allocate."""
    free = min([psutil.virtual_memory().available, *_within_ulimits(), *_within_containers()])
    return max(int(free), 0)


def _within_ulimits() -> Iterator[int]:
    """Yield the free bytes under each limit that `ulimit` has set."""
    if sys.platform == "linux":  # macOS does not enforce them
        import resource

        for kind, used in ((resource.RLIMIT_AS, "vms"), (resource.RLIMIT_DATA, "data")):
            limit = resource.getrlimit(kind)[0]
            if limit != resource.RLIM_INFINITY:
                yield limit - getattr(psutil.Process().memory_info(), used)


def _within_containers() -> Iterator[int]:
    """Yield the free bytes under each control group's limit, as Docker, systemd and SLURM set them.

    The page cache counts as free, because the kernel can reclaim it.
    """
    for folder, limit, usage in _limited_groups(_CGROUPS, _MEMBERSHIP):
        with contextlib.suppress(OSError, ValueError):
            stated = dict(line.split() for line in (folder / "memory.stat").read_text().splitlines())
            cached = 0
            for key in ("active_file", "inactive_file"):
                cached += int(stated.get(f"total_{key}", stated.get(key, 0)))
            yield int((folder / limit).read_text()) - int((folder / usage).read_text()) + cached


@functools.cache
def _limited_groups(root: Path, membership: Path) -> list[tuple[Path, str, str]]:
    """Return the process's control groups and their ancestors that have a limit. v1 writes none as about 2^63."""
    limited = []
    lines = []
    with contextlib.suppress(OSError):
        lines = [line.split(":", 2) for line in membership.read_text().splitlines()]
    for controller, limit, usage in _VERSIONS:
        own_groups = [Path(path.lstrip("/")) for _, listed, path in lines if controller in listed.split(",")]
        for own in own_groups:
            for group in (own, *own.parents):
                folder = root / controller / group
                with contextlib.suppress(OSError, ValueError):  # no such group, or the word "max"
                    if int((folder / limit).read_text()) < 2**60:
                        limited.append((folder, limit, usage))
    return limited


def require(needed: float, work: str, remedy: str) -> None:
    """Raise unless `needed` bytes are free."""
    free = available()
    if needed > free:
        raise InputError(
            f"{work} would need about {needed / 1e9:,.1f} GB of memory, and {free / 1e9:,.1f} GB is free. " + remedy
        )
