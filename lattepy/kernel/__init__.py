"""The hot paths on machine words, in the fastest build that this processor runs.

LATTEPY_KERNEL names another build. LATTEPY_WORD_BITS narrows the words, which sends small
inputs down the paths meant for overflow. Neither changes a result.
"""

import os

from lattepy.errors import OptionError
from lattepy.kernel.cpu import instruction_sets
from lattepy.light import TYPE_CHECKING

__all__ = ["NAME", "build", "instruction_sets"]

NAME = os.environ.get("LATTEPY_KERNEL") or instruction_sets()[0]
if NAME not in instruction_sets():
    raise OptionError(f"LATTEPY_KERNEL must be one of {', '.join(instruction_sets())} here")

if TYPE_CHECKING:
    from lattepy.kernel import portable as build
else:
    build = __import__(f"lattepy.kernel.{NAME}", fromlist=["Tableau"])

try:
    build.set_word_bits(int(os.environ.get("LATTEPY_WORD_BITS") or 48))
except (ValueError, OverflowError):
    raise OptionError("LATTEPY_WORD_BITS must be a number from 0 to 48") from None
