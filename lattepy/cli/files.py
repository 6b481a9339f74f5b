"""Result files, which are whole or absent."""

import errno
import os
from collections.abc import Iterable
from contextlib import suppress

from lattepy.cli.signals import cleaning_up
from lattepy.errors import LattepyError, OptionError
from lattepy.io.text import is_stream
from lattepy.light import Any


class WriteError(LattepyError):
    def __init__(self, name: str, error: OSError) -> None:
        super().__init__(f"cannot write {name}: {error.strerror}")
        self.disk_full = error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


def remove_stale(path: str) -> None:
    """Remove an older result, or empty it where its folder forbids that."""
    if os.path.isfile(path) and not is_stream(path):
        try:
            os.remove(os.path.realpath(path))
        except OSError:
            with suppress(OSError):
                os.truncate(path, 0)


def clear_output(output: str, *inputs: str) -> None:
    """Before a computation, remove its older result, which must not be one of its inputs."""
    if not is_stream(output) and os.path.realpath(output) in map(os.path.realpath, inputs):
        raise OptionError(f"writing {output} would overwrite the input")
    remove_stale(output)


def write_file(path: str, chunks: Iterable[Any], sync: bool = True, binary: bool = False) -> None:
    """Write a whole file or none. With `sync`, that holds even after a power failure."""
    try:
        if is_stream(path):
            with open(path, "wb" if binary else "w") as file:
                file.writelines(chunks)
        else:
            _replace(os.path.realpath(path), chunks, sync, binary)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise WriteError(path, error) from None


def _sync(descriptor: int) -> None:
    try:
        os.fsync(descriptor)
    except OSError as error:
        if error.errno not in (errno.EINVAL, errno.ENOTSUP):  # some file systems cannot
            raise


def _replace(path: str, chunks: Iterable[Any], sync: bool, binary: bool) -> None:
    temporary = os.path.join(os.path.dirname(path), f".lattepy-{os.urandom(6).hex()}.partial")
    chunks = iter(chunks)
    first = next(chunks, b"" if binary else "")  # often slow; until then there is nothing to tidy
    with cleaning_up():
        try:
            with open(temporary, "xb" if binary else "x") as file:
                file.write(first)
                file.writelines(chunks)
                if sync:
                    file.flush()
                    _sync(file.fileno())
            os.replace(temporary, path)
        except BaseException:
            with suppress(OSError):
                os.remove(temporary)
            raise
