"""For Wine alone, which lacks a function that pyserial looks up when it is imported, and calls only on an error."""

import ctypes

_look_up = ctypes.CDLL.__getitem__
ctypes.CDLL.__getitem__ = lambda dll, name: _look_up(dll, "CM_Get_Parent" if name == "CM_MapCrToWin32Err" else name)
