"""How much memory a job may take."""

from pathlib import Path

from visada import checks
from visada.units import parse_quantity

_BYTES_PER = {
    "kb": 1e3,
    "mb": 1e6,
    "gb": 1e9,
    "tb": 1e12,
    "kib": 2**10,
    "mib": 2**20,
    "gib": 2**30,
    "tib": 2**40,
}
_BYTES_PER |= {unit[0]: _BYTES_PER[unit] for unit in ("kb", "mb", "gb", "tb")}
# A container's limit, its use, and the statistics that say how much of that use is mere file cache.
_CONTROL_GROUPS = (
    ("/sys/fs/cgroup", "memory.max", "memory.current", "inactive_file"),
    ("/sys/fs/cgroup/memory", "memory.limit_in_bytes", "memory.usage_in_bytes", "total_inactive_file"),
)


def as_bytes(size: str | float) -> float:
    """Check an amount of memory: bytes, or text with a unit.

    >>> as_bytes("1.5GB")
    1500000000.0
    """
    if isinstance(size, str):
        value, unit = parse_quantity(size, _BYTES_PER, "write an amount of memory as 500MB or 4GB")
        size = value * _BYTES_PER[unit]
    return checks.number("max_memory", size, 1e5, 1e15, "bytes, such as 4GB")


def format_bytes(size: float) -> str:
    """Write an amount of memory for a person.

    >>> format_bytes(1_234_000_000), format_bytes(5e7)
    ('1.23 GB', '50 MB')
    """
    unit = "tb" if size >= 999.5e9 else "gb" if size >= 999.5e6 else "mb"
    return f"{float(f'{size / _BYTES_PER[unit]:.3g}'):.10g} {unit.upper()}"


def available_memory() -> float:
    """The bytes that this process can still take, on its machine and in its container."""
    import psutil

    available = float(psutil.virtual_memory().available)
    for folder, limit_file, use_file, cache_key in _CONTROL_GROUPS:
        try:
            limit, use = (int(Path(folder, name).read_text()) for name in (limit_file, use_file))
            statistics = dict(line.split() for line in Path(folder, "memory.stat").read_text().splitlines())
            available = min(available, limit - use + int(statistics[cache_key]))
        except (OSError, ValueError, KeyError):  # no such container, or its limit is "max"
            continue
    return available
