"""Stopping a command, and seeing that it leaves nothing running."""

import signal
import time

import psutil

PATIENCE = 20  # seconds; a process that was sent a signal does not end at once


def heed_interrupts():
    """Undo, in a new process, the deafness to Ctrl-C that a shell gives a background job."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


def is_alive(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def survivors(processes):
    deadline = time.monotonic() + PATIENCE
    while (alive := list(filter(is_alive, processes))) and time.monotonic() < deadline:
        time.sleep(0.1)
    return alive
