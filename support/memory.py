"""Refusing work that would not fit into memory, before any of it is taken."""

from .errors import InputError

#: Smaller needs are not worth a look at the system.
_NOTABLE = 10**8


class InputMemoryError(InputError, MemoryError):
    pass


def check_memory_for(subject: str, needed: int, remedy: str) -> None:
    """Raise unless `needed` more bytes are free."""
    if needed > _NOTABLE and needed > (free := free_memory()):
        sizes = f"would take {needed / 1e9:.1f} GB of memory, but only {max(free, 0) / 1e9:.1f} GB are free"
        raise InputMemoryError(f"{subject} {sizes}. {remedy}")


def free_memory() -> float:
    """Return the bytes that this process can still take, by the machine, its job or container, and `ulimit -v`."""
    import proclimits
    import psutil

    process = psutil.Process()
    limits = [psutil.virtual_memory().available]
    if budget := proclimits.get_memory_budget():
        limits.append(budget.available)
    if hasattr(psutil, "RLIMIT_AS") and (most := process.rlimit(psutil.RLIMIT_AS)[0]) != psutil.RLIM_INFINITY:
        limits.append(most - process.memory_info().vms)
    return min(limits)
