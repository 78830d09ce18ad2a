"""Ctrl-C, where Python's own handling of it is not enough."""

import _thread
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_LEAVING_SECONDS = 0.01  # for the callback to return


def repeat_lost_ctrl_c(lost: "sys.UnraisableHookArgs") -> None:
    """Python would print and ignore one that comes in a callback, such as the compiler's."""
    if issubclass(lost.exc_type, KeyboardInterrupt):
        threading.Timer(_LEAVING_SECONDS, _thread.interrupt_main).start()
    else:
        sys.__unraisablehook__(lost)


@contextmanager
def deaf_to_ctrl_c() -> Iterator[None]:
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    before = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, before)
