"""numba, with a cache that works from a read-only install and survives a damaged file.

numba notices an edit only in the file of the function called, so the cache here also looks at the
files of the compiled functions that this one imports by name, and theirs. It does not watch a
constant from any other file.
"""

import functools
import os
import pickle
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast
from zlib import crc32

import numba
import numpy as np
import platformdirs
from numba.core.caching import FunctionCache
from numba.extending import is_jitted

Function = TypeVar("Function", bound=Callable[..., Any])

_config: Any = numba.config
_njit: Any = functools.partial(numba.njit, error_model="numpy", _nrt=False, no_cfunc_wrapper=True)


@functools.cache
def _cache_folder() -> str | None:
    """The first folder that can be written to: the user's choice, their cache, or the package."""
    choices: tuple[str | Path, ...] = (
        os.environ.get("NUMBA_CACHE_DIR", ""),
        platformdirs.user_cache_path("hppflow") / "numba",
        Path(__file__).parent / "__pycache__",
    )
    for folder in filter(None, choices):
        try:
            Path(folder).mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return str(folder)
    return None


def _files_called(function: Any, found: set[str]) -> set[str]:
    for item in filter(is_jitted, function.__globals__.values()):
        if (file := item.py_func.__code__.co_filename) not in found:
            found.add(file)
            _files_called(item.py_func, found)
    return found


class _ForgivingCache(FunctionCache):
    """A cache that cannot be read or written costs a compilation, not the run."""

    def _index_key(self, sig: Any, codegen: Any) -> Any:
        files = sorted(_files_called(self._py_func, set()))
        return (*super()._index_key(sig, codegen), *(crc32(Path(f).read_bytes()) for f in files))

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except (pickle.UnpicklingError, EOFError, OSError):
            self.flush()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        try:
            super().save_overload(sig, data)
        except OSError:
            return


def compiled(function: Function) -> Function:
    """Compile a function on first use and keep the machine code for later processes.

    It may not allocate arrays: counting references to them made the kernel several times slower.
    """
    return _cached(function, nogil=True)


def inner(function: Function) -> Function:
    """As `compiled`, for what only compiled code calls: a way in from Python is slow to compile."""
    return _cached(function, no_cpython_wrapper=True)


def vectorised(function: Function) -> Function:
    """As `compiled`, but free to reorder sums, so that a loop can take several steps at once."""
    return _cached(function, nogil=True, fastmath={"reassoc"})


def _cached(function: Function, **options: Any) -> Function:
    dispatcher: Any = _njit(**options)(function)
    folder = _cache_folder()
    # Cached code ignores the bounds-check setting.
    if folder and not _config.DISABLE_JIT and not _config.BOUNDSCHECK:
        before, _config.CACHE_DIR = _config.CACHE_DIR, folder
        try:
            dispatcher._cache = _ForgivingCache(function)
        finally:
            _config.CACHE_DIR = before
    return cast(Function, dispatcher)


def plain(array: np.ndarray, dtype: type = float) -> np.ndarray:
    """An array as contiguous and writable: each other kind would be compiled for separately."""
    flags = array.flags
    usable = flags.c_contiguous and flags.writeable and array.dtype == dtype
    return array if usable else np.array(array, dtype, order="C")


def inlined(function: Function) -> Function:
    """Compile a helper into each compiled function that calls it."""
    return cast(Function, _njit(forceinline=True, no_cpython_wrapper=True)(function))
