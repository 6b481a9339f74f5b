"""How to compute. No option changes a result."""

from lattepy.errors import OptionError
from lattepy.light import NamedTuple
from lattepy.limits import MOST_THREADS

CHOICES = {
    "algorithm": (None, "dual", "primal", "all-primal", "enumerate"),
    "substitution": (None, "exponential", "polynomial"),
    "shift": ("symbolic", "explicit"),
}


class Options(NamedTuple):
    """The method and the resources of a computation. The defaults choose both."""

    algorithm: str | None = None
    homogenize: bool = False
    maxdet: int | None = None
    decompose: bool = True
    substitution: str | None = None
    shift: str = "symbolic"
    use_cddlib: bool = False
    seed: int = 0
    threads: int | None = None
    checkpoint: str | None = None
    checkpoint_interval: float = 60.0
    scheduler: str | None = None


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
    if not options.checkpoint_interval > 0:
        raise OptionError("the checkpoint interval must be positive")
    if options.algorithm == "enumerate" and (
        names_a_decomposition(options) or options.substitution
    ):
        raise OptionError("enumeration uses no cones, so it takes no options about them")
    if options.algorithm is None and names_a_decomposition(options):
        return options._replace(algorithm="primal" if options.shift == "explicit" else "dual")
    return options


def require_local(options: Options) -> None:
    if options.checkpoint is not None or options.scheduler is not None:
        raise OptionError(
            "checkpoints and clusters serve only counts, Ehrhart functions and integrals"
        )
