"""How to compute. No option changes a result."""

import os

from lattepy.arguments import natural, rational, shown, truth, word
from lattepy.errors import InputError, OptionError
from lattepy.light import Any, PublicTuple
from lattepy.limits import MOST_THREADS

WITHOUT_CONES = ("enumerate", "sweep")
CHOICES = {
    "algorithm": (None, "dual", "primal", "all-primal", "characters", *WITHOUT_CONES),
    "substitution": (None, "exponential", "polynomial"),
    "shift": ("symbolic", "explicit"),
}
SWITCHES = ("homogenize", "decompose", "use_cddlib")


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


def names_a_decomposition(options: Options) -> bool:
    return (
        options.homogenize
        or options.maxdet is not None
        or not options.decompose
        or options.shift == "explicit"
    )


def _positive(value: Any, message: str) -> int | None:
    try:
        if value is None or (value := natural(value, "it")):
            return value
    except InputError:
        pass
    raise OptionError(message)


def _seed(value: Any) -> int:
    try:
        if (seed := rational(value)).denominator == 1:
            return seed.numerator
    except InputError:
        pass
    raise OptionError("the seed must be an integer")


def _seconds(value: Any) -> float:
    try:
        if not isinstance(value, str | bytes) and float(value) > 0:
            return float(value)
    except (TypeError, ValueError, OverflowError):
        pass
    raise OptionError("the checkpoint interval must be positive")


def _plain(options: Options) -> Options:
    """The options, checked one by one, in Python's own types."""
    for name, choices in CHOICES.items():
        word(getattr(options, name), name, choices)
    for name in ("checkpoint", "scheduler"):
        if "\0" in (word(getattr(options, name), f"a {name} that is not a path") or ""):
            raise OptionError(f"the name of a {name} cannot hold a null character")
    threads = _positive(options.threads, message := f"threads must be from 1 to {MOST_THREADS}")
    if threads and threads > MOST_THREADS:
        raise OptionError(message)
    return options._replace(
        **{name: truth(getattr(options, name), name) for name in SWITCHES},
        maxdet=_positive(options.maxdet, "maxdet must be a positive integer"),
        seed=_seed(options.seed),
        threads=threads,
        checkpoint_interval=_seconds(options.checkpoint_interval),
        memory=_positive(options.memory, "memory must be a positive number of bytes"),
    )


def settled(options: Options) -> Options:
    """Check the options, and fill in the algorithm that the others imply."""
    if options is AUTOMATIC:
        return options
    if not isinstance(options, Options):
        raise OptionError(f"options must be an Options, not {shown(options)}")
    options = _plain(options)
    if options.algorithm in WITHOUT_CONES and (
        names_a_decomposition(options) or options.substitution
    ):
        name = "the sweep" if options.algorithm == "sweep" else "enumeration"
        raise OptionError(f"{name} uses no cones, so it takes no options about them")
    if options.algorithm is None and names_a_decomposition(options):
        return options._replace(algorithm="primal" if options.shift == "explicit" else "dual")
    return options


def names_only_resources(options: Options) -> bool:
    """Whether the options differ from the defaults in no more than threads and memory."""
    return settled(options)._replace(threads=None, memory=None) == AUTOMATIC


def require_local(options: Options) -> None:
    if options.checkpoint is not None or options.scheduler is not None:
        raise OptionError(
            "checkpoints and clusters serve only counts, sums, integrals, and Ehrhart polynomials "
            "and series"
        )
