"""Importing this puts off two large parts of NumPy, which Scorify does not use.

SciPy asks NumPy for all of its names, and so would load them at every start. They still load if
anything looks into them. Only the program imports this, since a library must leave NumPy alone.
"""

import sys
from importlib import import_module
from types import ModuleType

import numpy as np

UNUSED = ("f2py", "testing")


class _Deferred(ModuleType):
    def __getattr__(self, name: str) -> object:
        return getattr(import_module(self.__name__), name)


for _part in UNUSED:
    if f"numpy.{_part}" not in sys.modules:
        setattr(np, _part, _Deferred(f"numpy.{_part}"))
