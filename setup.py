"""Builds each .pyx of the kernel. Everything else is in setup.cfg."""

import os
import platform
from glob import glob
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

# The kernel's exactness depends on the first two; see lattepy/kernel/primitives.h.
FLAGS = ["-ffp-contract=off", "-fno-fast-math", "-fno-math-errno", "-fno-strict-aliasing", "-O3"]
if "CFLAGS" not in os.environ:
    FLAGS.append("-g0")  # Python's own flags ask for debug information, which slows the build
X86_BUILDS = {
    "avx2": ["-mavx2", "-mfma"],
    "avx512": ["-mavx2", "-mfma", "-mavx512f", "-mavx512dq"],
}
ON_X86 = platform.machine().lower() in ("x86_64", "amd64")

extensions = [
    Extension(
        f"lattepy.kernel.{source.stem}",
        [str(source)],
        include_dirs=["lattepy/kernel"],
        depends=sorted(glob("lattepy/kernel/*.h")),
        extra_compile_args=FLAGS + X86_BUILDS.get(source.stem, []),
    )
    for source in sorted(Path("lattepy/kernel").glob("*.pyx"))
    if ON_X86 or source.stem not in X86_BUILDS
]
directives = {"language_level": 3, "cdivision": True, "auto_pickle": False, "binding": False}

setup(
    ext_modules=cythonize(extensions, build_dir="build", compiler_directives=directives),
    scripts=sorted(glob("bin/*")),
    data_files=[("share/man/man1", sorted(glob("man/*.1")))],
    options={"build_ext": {"parallel": os.cpu_count() or 1}},
)
