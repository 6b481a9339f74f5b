"""Builds the kernel once for each instruction set. Everything else is in setup.cfg."""

import os
import platform
from glob import glob

from Cython.Build import cythonize
from setuptools import Extension, setup

# The kernel's exactness depends on the first two; see lattepy/kernel/primitives.h.
FLAGS = ["-ffp-contract=off", "-fno-fast-math", "-fno-math-errno", "-fno-strict-aliasing", "-O3"]
if "CFLAGS" not in os.environ:
    FLAGS.append("-g0")  # Python's own flags ask for debug information, which slows the build
BUILDS: dict[str, list[str]] = {"cpu": [], "watchdog": [], "portable": []}
if platform.machine().lower() in ("x86_64", "amd64"):
    BUILDS["avx2"] = ["-mavx2", "-mfma"]
    BUILDS["avx512"] = ["-mavx2", "-mfma", "-mavx512f", "-mavx512dq"]

extensions = [
    Extension(
        f"lattepy.kernel.{name}",
        [f"lattepy/kernel/{name}.pyx"],
        include_dirs=["lattepy/kernel"],
        depends=["lattepy/kernel/primitives.h", *sorted(glob("lattepy/kernel/*.pxi"))],
        extra_compile_args=FLAGS + flags,
    )
    for name, flags in BUILDS.items()
]
directives = {"language_level": 3, "cdivision": True, "auto_pickle": False, "binding": False}

setup(
    ext_modules=cythonize(extensions, build_dir="build", compiler_directives=directives),
    scripts=sorted(glob("bin/*")),
    data_files=[("share/man/man1", sorted(glob("man/*.1")))],
    options={"build_ext": {"parallel": os.cpu_count() or 1}},
)
