"""How to compute. No option changes a result."""

from lattepy.errors import OptionError
from lattepy.light import Any, PublicTuple
from lattepy.limits import MOST_THREADS

WITHOUT_CONES = ("enumerate", "sweep")
CHOICES = {
    "algorithm": (None, "dual", "primal", "all-primal", "characters", *WITHOUT_CONES),
    "substitution": (None, "exponential", "polynomial"),
    "shift": ("symbolic", "explicit"),
}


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
        checkpoint: str | None = None,
        checkpoint_interval: float = 60.0,
        scheduler: str | None = None,
        *,
        memory: int | None = None,
    ) -> "Options":
        method = algorithm, homogenize, maxdet, decompose, substitution, shift, use_cddlib, seed
        self = super().__new__(cls, *method, threads, checkpoint, checkpoint_interval, scheduler)
        self.memory = memory
        return self

    def _replace(self, **changes: Any) -> "Options":
        memory = changes.pop("memory", self.memory)
        return Options(*super()._replace(**changes), memory=memory)

    __replace__ = _replace


Options._field_defaults = Options()._asdict()


def names_a_decomposition(options: Options) -> bool:
    return (
        options.homogenize
        or options.maxdet is not None
        or not options.decompose
        or options.shift == "explicit"
    )


def settled(options: Options) -> Options:
    """Check the options, and fill in the algorithm that the others imply."""
    for name, choices in CHOICES.items():
        if getattr(options, name) not in choices:
            raise OptionError(f"{name} must be one of {', '.join(map(repr, choices))}")
    if options.maxdet is not None and not (isinstance(options.maxdet, int) and options.maxdet > 0):
        raise OptionError("maxdet must be a positive integer")
    if options.threads is not None and options.threads not in range(1, MOST_THREADS + 1):
        raise OptionError(f"threads must be from 1 to {MOST_THREADS}")
    if options.memory is not None and not (isinstance(options.memory, int) and options.memory > 0):
        raise OptionError("memory must be a positive number of bytes")
    if not options.checkpoint_interval > 0:
        raise OptionError("the checkpoint interval must be positive")
    if options.algorithm in WITHOUT_CONES and (
        names_a_decomposition(options) or options.substitution
    ):
        name = "the sweep" if options.algorithm == "sweep" else "enumeration"
        raise OptionError(f"{name} uses no cones, so it takes no options about them")
    if options.algorithm is None and names_a_decomposition(options):
        return options._replace(algorithm="primal" if options.shift == "explicit" else "dual")
    return options


def require_local(options: Options) -> None:
    if options.checkpoint is not None or options.scheduler is not None:
        raise OptionError(
            "checkpoints and clusters serve only counts, sums, integrals, and Ehrhart polynomials "
            "and series"
        )
