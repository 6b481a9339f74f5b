"""The `options` and the `monitor` that a computation is given, checked."""

from lattepy.arguments import natural, rational, shown, truth, word
from lattepy.errors import InputError, OptionError
from lattepy.execution.monitor import Monitor
from lattepy.light import Any
from lattepy.limits import MOST_THREADS
from lattepy.options import AUTOMATIC, WITHOUT_CONES, Options

CHOICES = {
    "algorithm": (None, "dual", "primal", "all-primal", "characters", *WITHOUT_CONES),
    "substitution": (None, "exponential", "polynomial"),
    "shift": ("symbolic", "explicit"),
}
SWITCHES = ("homogenize", "decompose", "use_cddlib")


def _names_a_decomposition(options: Options) -> bool:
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
        _names_a_decomposition(options) or options.substitution
    ):
        name = "the sweep" if options.algorithm == "sweep" else "enumeration"
        raise OptionError(f"{name} uses no cones, so it takes no options about them")
    if options.algorithm is None and _names_a_decomposition(options):
        return options._replace(algorithm="primal" if options.shift == "explicit" else "dual")
    return options


def names_only_resources(options: Options) -> bool:
    """Whether the options differ from the defaults in no more than threads and memory."""
    if getattr(options, "algorithm", None) is not None:  # then only the runner need check them
        return False
    return settled(options)._replace(threads=None, memory=None) == AUTOMATIC


def checked_monitor(monitor: Monitor | None) -> Monitor | None:
    if monitor is not None and not hasattr(monitor, "statistics"):
        raise OptionError(f"monitor must be a Monitor that is initialized, not {shown(monitor)}")
    return monitor
