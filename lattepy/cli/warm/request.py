"""What a launcher says about its call. launcher.c describes the exchange."""

import os
import struct
from socket import (
    CMSG_SPACE,
    MSG_CTRUNC,
    MSG_WAITALL,
    SO_PEERCRED,
    SOL_SOCKET,
    socket,
)

from lattepy.light import NamedTuple

MOST_DESCRIPTORS = 252
HEAD = struct.Struct(f"2Q4i{4 * MOST_DESCRIPTORS}s")
ANSWER = struct.Struct("i")
CREDENTIALS = struct.Struct("iII")

Environment = dict[bytes, bytes]


class Request(NamedTuple):
    launcher: int
    words: list[str]  # the executable's name, then its arguments
    environment: Environment
    folder: int  # a descriptor
    descriptors: dict[int, int]  # from the launcher's numbers to ours
    umask: int
    ignored: set[int]  # signals
    blocked: set[int]


def environment_of(entries: list[bytes]) -> Environment:
    """
    >>> environment_of([b"A=1=2", b"junk", b"A=3"])
    {b'A': b'1=2'}
    """
    parts = (entry.partition(b"=") for entry in reversed(entries))
    return {name: value for name, equals, value in parts if name and equals}


def _signals(bits: int) -> set[int]:
    return {k + 1 for k in range(bits.bit_length()) if bits >> k & 1}


def peer(connection: socket) -> tuple[int, int]:
    """The process and the user at the other end, by the word of the system."""
    credentials = connection.getsockopt(SOL_SOCKET, SO_PEERCRED, CREDENTIALS.size)
    process, user, _ = CREDENTIALS.unpack(credentials)
    return process, user


def answer(connection: socket, number: int) -> None:
    connection.send(ANSWER.pack(number))


def receive(connection: socket) -> Request:
    room = CMSG_SPACE(4 * (MOST_DESCRIPTORS + 1))
    head, attached, flags, _ = connection.recvmsg(HEAD.size, room, MSG_WAITALL)
    ignored, blocked, umask, arguments, _, size, numbers = HEAD.unpack(head)
    strings = connection.recv(size, MSG_WAITALL)
    if flags & int(MSG_CTRUNC) or len(strings) < size:
        raise ConnectionError("a request was cut short")
    *ours, folder = memoryview(attached[0][2]).cast("i")
    entries = strings.split(b"\0")
    return Request(
        peer(connection)[0],
        list(map(os.fsdecode, entries[:arguments])),
        environment_of(entries[arguments:]),
        folder,
        dict(zip(memoryview(numbers).cast("i"), ours)),
        umask,
        _signals(ignored),
        _signals(blocked),
    )
