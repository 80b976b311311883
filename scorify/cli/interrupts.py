"""Ctrl-C stops the program, whenever it comes."""

import signal
import threading

interrupted = threading.Event()


def remember_interrupts() -> None:
    """Some libraries lose a Ctrl-C that comes while they are imported, or raise another error.

    SIGTERM is treated like Ctrl-C, so that drafts are cleaned up.
    """

    def interrupt(*_: object) -> None:
        interrupted.set()
        raise KeyboardInterrupt

    signal.signal(signal.SIGTERM, interrupt)
    if signal.getsignal(signal.SIGINT) != signal.SIG_IGN:  # A shell's background job ignores it.
        signal.signal(signal.SIGINT, interrupt)


def stop_if_interrupted(*_: object) -> None:
    if interrupted.is_set():
        raise KeyboardInterrupt
