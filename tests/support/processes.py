"""Stopping a command, and seeing that it leaves nothing running."""

import sys
import time

import psutil

PATIENCE = 20  # seconds; a process that was sent a signal does not end at once
# Like Ctrl-C on Windows, and unlike a signal, this does not break into a wait.
_INTERRUPTIBLE = """
import _thread, os, signal, sys, threading, time
from heavytail_lib.app.cli import main

def watch():
    while not os.path.exists(sys.argv[1]):
        time.sleep(0.05)
    _thread.interrupt_main()

signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
threading.Thread(target=watch, daemon=True).start()
sys.exit(main(sys.argv[2:]))
"""


def interrupted_by(flag):
    """Return the start of a command that gets a Ctrl-C once this file exists."""
    return [sys.executable, "-c", _INTERRUPTIBLE, str(flag)]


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
