"""Lets a C++ library on Windows open a file whose path has letters such as é."""

import locale
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

IS_WINDOWS = sys.platform == "win32"
_changing = threading.Lock()  # The locale belongs to the whole process.


@contextmanager
def utf8_file_names() -> Iterator[None]:
    """Python gives a library its paths in UTF-8, but Windows reads them in the locale's code page.

    The caller's locale is put back afterwards.
    """
    if not IS_WINDOWS:
        yield
        return
    with _changing:
        before = locale.setlocale(locale.LC_CTYPE)
        _set_if_known(".UTF-8")
        try:
            yield
        finally:
            _set_if_known(before)


def _set_if_known(name: str) -> None:
    """An early Windows 10 has no UTF-8 locale, and most paths can be opened without one."""
    with suppress(locale.Error):
        locale.setlocale(locale.LC_CTYPE, name)
