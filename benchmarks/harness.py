"""Timing one of our functions beside a peer, in the same run."""

import time
import tracemalloc
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Comparison:
    """A speed target: the peer's time over ours must be at least ``target``.

    ``agree(ours, peer)`` gets both answers. Where the peer is too slow to do all the work,
    ``peer_share`` is the part that it does, and its time is scaled up. ``noise`` is how far the
    ratio moves between runs, and so how far it may fall short.
    """

    task: str
    peer_name: str
    ours: Callable[[], Any]
    peer: Callable[[], Any]
    agree: Callable[[Any, Any], bool]
    target: float
    peer_share: float = 1.0
    noise: float = 0.0


def best_time(function: Callable[[], Any], budget: float = 1.5) -> float:
    """Return the least processor time of three calls, or of as many as fit in the budget."""
    times: list[float] = []
    while len(times) < 3 or (sum(times) < budget and len(times) < 200):
        started = time.process_time()
        function()
        times.append(time.process_time() - started)
    return min(times)


def peak_megabytes(function: Callable[[], Any]) -> float:
    """Return the most memory that a call holds at once, beyond its inputs."""
    tracemalloc.start()
    try:
        function()
        return tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()


def measure(comparison: Comparison) -> dict[str, Any]:
    """Return a row of the results table."""
    agree = bool(comparison.agree(comparison.ours(), comparison.peer()))
    ours, peer = best_time(comparison.ours), best_time(comparison.peer) / comparison.peer_share
    fast = peer / ours >= comparison.target - comparison.noise
    outcome = "met" if fast else f"the ratio should be at least {comparison.target:.3g}"
    return {
        "Task": comparison.task,
        "Peer": comparison.peer_name,
        "Ours, ms": f"{1000 * ours:.3g}",
        "Peer's time ÷ ours": f"{peer / ours:.3g}" if peer < 100 * ours else f"{peer / ours:.0f}",
        "Peak MB": f"{peak_megabytes(comparison.ours):.1f}",
        "Outcome": outcome if agree else "ANSWERS DIFFER",
    }


def costs(calls, budget):
    """Return the time of each call, and its peak memory."""
    with warnings.catch_warnings(action="ignore"):
        return [best_time(call, budget=budget) for call in calls], [
            peak_megabytes(call) for call in calls
        ]
