"""Apart from `measure`, whose import of the yardstick would add to what is measured."""

from pathlib import Path


def peak_mb() -> float:
    """This process's peak, by Linux's own count: `getrusage` carries over the parent's peak."""
    return int(Path("/proc/self/status").read_text().partition("VmHWM:")[2].split()[0]) / 1000
