"""How to compute. No option changes a result."""

import os

from lattepy.errors import OptionError
from lattepy.light import Any, PublicTuple

WITHOUT_CONES = ("enumerate", "sweep")


class _Fields(PublicTuple):
    algorithm: str | None
    homogenize: bool
    maxdet: int | None
    decompose: bool
    substitution: str | None
    shift: str
    use_cddlib: bool
    seed: int
    threads: int | None
    checkpoint: str | None
    checkpoint_interval: float
    scheduler: str | None


class Options(_Fields):
    """The method and the resources of a computation. The defaults choose both.

    Programs may unpack the tuple, so `memory` is an attribute beside it, as in os.stat_result.
    """

    memory: int | None = None

    def __new__(
        cls,
        algorithm: str | None = None,
        homogenize: bool = False,
        maxdet: int | None = None,
        decompose: bool = True,
        substitution: str | None = None,
        shift: str = "symbolic",
        use_cddlib: bool = False,
        seed: int = 0,
        threads: int | None = None,
        checkpoint: str | os.PathLike[str] | None = None,
        checkpoint_interval: float = 60.0,
        scheduler: str | os.PathLike[str] | None = None,
        *,
        memory: int | None = None,
    ) -> "Options":
        method = algorithm, homogenize, maxdet, decompose, substitution, shift, use_cddlib, seed
        resources = threads, _path(checkpoint), checkpoint_interval, _path(scheduler)
        self = super().__new__(cls, *method, *resources)
        self.memory = memory
        return self

    def __repr__(self) -> str:
        text = super().__repr__()
        return text if self.memory is None else f"{text[:-1]}, memory={self.memory!r})"

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, tuple):
            return NotImplemented
        return self.memory == getattr(other, "memory", None) and tuple(self) == tuple(other)

    def __ne__(self, other: object) -> bool:
        return not self == other

    __hash__ = _Fields.__hash__

    def __setattr__(self, name: str, value: object) -> None:
        if name != "memory":
            raise AttributeError(f"cannot set {name!r} of an Options: make another with _replace")
        super().__setattr__(name, value)

    def _asdict(self) -> dict[str, Any]:
        return super()._asdict() | ({} if self.memory is None else {"memory": self.memory})

    def _replace(self, **changes: Any) -> "Options":
        memory = changes.pop("memory", self.memory)
        return Options(*super()._replace(**changes), memory=memory)

    __replace__ = _replace


def _path(path: Any) -> Any:
    return os.fsdecode(path) if isinstance(path, os.PathLike | bytes) else path


AUTOMATIC = Options()
Options._field_defaults = AUTOMATIC._asdict()


def require_local(options: Options) -> None:
    if options.checkpoint is not None or options.scheduler is not None:
        raise OptionError(
            "checkpoints and clusters serve only counts, sums, integrals, and Ehrhart polynomials "
            "and series"
        )
