"""From a launcher in bin/ to an exit status."""

import os
import sys
from collections.abc import Callable, Sequence
from contextlib import nullcontext

from lattepy.cli.console import BANNER, Console, emit, say
from lattepy.cli.dialect import Arguments, MissingOperand, Parser
from lattepy.cli.executables import module_of, tool_named
from lattepy.cli.signals import Interrupted, cleaning_up, die_by, pulse, restore_defaults, signal
from lattepy.errors import LattepyError, OptionError
from lattepy.light import NoReturn
from lattepy.limits import SPARE_MEMORY


def _silence_dask() -> None:
    """Dask logs tracebacks for faults that we report in one line."""
    import logging
    import warnings

    logging.disable(logging.CRITICAL)
    warnings.simplefilter("ignore")


def _watch(arguments: Arguments, console: Console) -> Callable[[], None]:
    """A beat that keeps the memory budget and the progress line during steps that do not."""
    from lattepy.cli.inputs import size_option
    from lattepy.execution.machine import resident_memory
    from lattepy.execution.portfolio import over_budget

    budget = size_option(arguments, "memory")

    def beat() -> None:
        if budget and resident_memory() > budget + SPARE_MEMORY:
            raise over_budget("the computation", budget)
        console.show_life()

    return beat


def _run(name: str, arguments: Arguments) -> int:
    if "help" in arguments:
        from lattepy.cli.manual import help_text

        if name == "count":  # Green detects it by the first words on standard error
            say("This is LattE-compatible software. Its help follows on standard output.\n")
        emit([BANNER, "\n\n", help_text(tool_named(name))])
        return 0
    if "version" in arguments:
        emit([BANNER, "\n"])
        return 0
    if "scheduler" in arguments:
        _silence_dask()
    console = Console(arguments)
    untidy = console.wants_progress or "checkpoint" in arguments or "scheduler" in arguments
    watched = console.wants_progress or "memory" in arguments
    with cleaning_up() if untidy else nullcontext():
        try:
            with pulse(_watch(arguments, console)) if watched else nullcontext():
                return module_of(name).run(name, arguments, console) or 0
        finally:
            console.clear()


def main(name: str, words: Sequence[str]) -> int:
    try:
        parse = getattr(module_of(name), "parse", None) or Parser(tool_named(name)).parse
        return _run(name, parse(words))
    except MissingOperand:
        say(f"{BANNER}\nusage: {tool_named(name).usage}\nSee {name} --help for the options.\n")
    except OptionError as error:
        say(f"{name}: {error}\n")
    except LattepyError as error:
        say(f"{error}\n")
    except MemoryError:
        say(f"{name}: out of memory\n")
    if words and "--json" not in words and hasattr(module_of(name), "after_failure"):
        module_of(name).after_failure()
    return 1


def status_of(name: str, words: Sequence[str]) -> int:
    """Run a tool that has the process to itself. A negative status names a signal to end by."""
    try:
        restore_defaults()
        return main(name, words)
    except Interrupted as interrupt:
        return -interrupt.number
    except KeyboardInterrupt:
        return -signal.SIGINT
    except BrokenPipeError:
        return -signal.SIGPIPE


def end_with(status: int) -> NoReturn:
    """Exit without the interpreter's slow shutdown, since everything is flushed."""
    if status < 0:
        die_by(-status)
    os._exit(status)


def launch(name: str) -> NoReturn:
    end_with(status_of(name, sys.argv[1:]))
