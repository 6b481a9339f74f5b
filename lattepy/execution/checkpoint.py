"""The checkpoint file; formats/checkpoint.md specifies it."""

import hashlib
import json
import os
import stat
from binascii import a2b_base64, b2a_base64
from collections.abc import Iterable
from contextlib import suppress
from fractions import Fraction

from lattepy.errors import CheckpointError, Unsaveable
from lattepy.execution.agenda import Agenda
from lattepy.execution.units import Codec, Job, Outcome, Statistics
from lattepy.light import Any

FORMAT = "lattepy-checkpoint"
FORMAT_VERSION = 1


def encoded(data: Any) -> Any:
    """Plain data for JSON. Large integers become hexadecimal, which has no limit on digits."""
    if isinstance(data, list | tuple):
        return [x if type(x) is int and -(2**53) < x < 2**53 else encoded(x) for x in data]
    if isinstance(data, bytes):
        return {"base64": b2a_base64(data, newline=False).decode()}
    if type(data) is int:
        return hex(data) if abs(data) >= 2**53 else data
    if hasattr(data, "denominator") and not isinstance(data, int):
        return f"{int(data.numerator):#x}/{int(data.denominator):#x}"
    return data


def decoded(data: Any) -> Any:
    if isinstance(data, list):
        return [decoded(x) for x in data]
    if isinstance(data, dict):
        return a2b_base64(data["base64"])
    if not isinstance(data, str):
        return data
    parts = [int(part, 16) for part in data.split("/")]
    return Fraction(*parts) if parts[1:] else parts[0]


def digest(data: Any) -> str:
    text = json.dumps(data, sort_keys=True, separators=(",", ":"))
    return hashlib.sha256(text.encode()).hexdigest()


def fingerprint(codec: Codec) -> str:
    return digest([codec.kind, encoded(codec.identity)])


def _sync_folder(path: str) -> None:
    """Make a rename last. Some file systems cannot, and a folder need not be readable."""
    with suppress(OSError):
        folder = os.open(os.path.dirname(path), os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)


class Checkpoint:
    """The state of each job of one computation, which `problem` describes in plain data."""

    def __init__(self, path: str, problem: Any) -> None:
        self.path, self.problem = os.fspath(path), digest(encoded(problem))
        self.jobs: dict[str, Any] = {}
        self.open_choice = True  # whether its jobs may have had rivals that could still win
        if os.path.lexists(self.path):
            self.read()
        else:
            self.write()
        self.unclaimed = set(self.jobs)

    def read(self) -> None:
        try:
            if not stat.S_ISREG(os.stat(self.path).st_mode):
                raise self.refusal("is not a regular file")
            with open(self.path, "rb") as file:
                content = json.load(file)
        except OSError as error:
            raise self.refusal(f"cannot be read: {error.strerror}") from None
        except (ValueError, RecursionError):
            content = None
        if not isinstance(content, dict) or content.get("format") != FORMAT:
            raise self.refusal("is damaged, or is not a checkpoint")
        if content.get("version") != FORMAT_VERSION:
            raise self.refusal(
                f"has format version {content.get('version')}, which is unknown here"
            )
        if content.pop("sha256", None) != digest(content):
            raise self.refusal("is damaged")
        if content.get("problem") != self.problem:
            raise self.refusal("belongs to another input, or to other options")
        self.jobs, self.open_choice = content["jobs"], content.get("open_choice", False)

    def refusal(self, cause: str) -> CheckpointError:
        return CheckpointError(f"{self.path}: the checkpoint {cause}")

    def write(self) -> None:
        """Replace the file in one step, so that a crash leaves the old one or the new one."""
        content: dict[str, Any] = {"format": FORMAT, "version": FORMAT_VERSION}
        content |= {"problem": self.problem, "open_choice": self.open_choice, "jobs": self.jobs}
        target = os.path.realpath(self.path)
        temporary = f"{target}.partial"
        try:
            with open(temporary, "w") as file:
                file.write(json.dumps(content | {"sha256": digest(content)}) + "\n")
                file.flush()
                os.fsync(file.fileno())
            os.replace(temporary, target)
            _sync_folder(target)
        except OSError as error:
            raise self.refusal(f"cannot be written: {error.strerror}") from None
        finally:
            if os.path.lexists(temporary):
                os.remove(temporary)

    def holds(self, job: Job) -> bool:
        """Whether it has a state of the job, which the caller then claims."""
        self.unclaimed.discard(name := fingerprint(job.codec()))
        return name in self.jobs

    @property
    def unclaimed_work(self) -> int:
        """The work in the jobs that no method has taken up yet."""
        held = (self.jobs[name] for name in self.unclaimed & self.jobs.keys())
        return sum(Statistics(*decoded(job["statistics"])).work for job in held)

    def drop(self, job: Job) -> None:
        if self.jobs:
            self.jobs.pop(fingerprint(job.codec()), None)

    def load(self, job: Job) -> Outcome | None:
        codec = job.codec()
        name = fingerprint(codec)
        if (state := self.jobs.get(name)) is None:
            return None
        self.unclaimed.discard(name)
        return Outcome(
            {(period, residue): terms for period, residue, terms in decoded(state["sums"])},
            Statistics(*decoded(state["statistics"])),
            Agenda.of(map(codec.decode, decoded(state["units"]))),
        )

    def record(self, job: Job, state: Outcome) -> None:
        """Keep a job's state for the next `write`."""
        codec = job.codec()
        with suppress(Unsaveable):
            self.jobs[fingerprint(codec)] = {
                "sums": encoded([[*key, terms] for key, terms in state.sums.items()]),
                "statistics": encoded(state.statistics),
                "units": encoded([*map(codec.encode, state.agenda.units())]),
            }

    def note(self, subject: Any, content: list[Any]) -> None:
        """Keep a choice that was made, as a job with no units."""
        state = {"sums": [], "statistics": Statistics(), "units": [], "note": encoded(content)}
        self.jobs[digest(encoded(subject))] = state

    def recall(self, subject: Any) -> Any:
        self.unclaimed.discard(name := digest(encoded(subject)))
        return decoded(self.jobs[name]["note"]) if name in self.jobs else None

    def forget(self, subject: Any, jobs: Iterable[Job]) -> None:
        """Drop a note, and the work that came of it."""
        for name in (digest(encoded(subject)), *(fingerprint(job.codec()) for job in jobs)):
            self.jobs.pop(name, None)
