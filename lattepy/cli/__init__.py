"""The executables. Only this package prints or exits."""

import gc

gc.set_threshold(100_000)  # before the imports, whose objects all stay
