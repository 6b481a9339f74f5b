"""Builds each .pyx of the kernel, and latte-warm's launcher. Everything else is in setup.cfg."""

import os
import platform
import shlex
import subprocess
import sys
from glob import glob
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

# The kernel's exactness depends on the first two; see lattepy/kernel/primitives.h.
FLAGS = ["-ffp-contract=off", "-fno-fast-math", "-fno-math-errno", "-fno-strict-aliasing", "-O3"]
if "CFLAGS" not in os.environ:
    FLAGS.append("-g0")  # Python's own flags ask for debug information, which slows the build
ON_X86 = platform.machine().lower() in ("x86_64", "amd64")
VECTOR_BUILDS = {
    "portable": ["-O2"] * ON_X86,  # there it is a seldom needed fallback, and builds faster so
    "avx2": ["-mavx2", "-mfma"],
    "avx512": ["-mavx2", "-mfma", "-mavx512f", "-mavx512dq"],
}
DIRECTIVES = "cdivision=True,auto_pickle=False,binding=False,optimize.unpack_method_calls=False"
CYTHON = ["-m", "cython", "-3", "-X", DIRECTIVES]
LAUNCHER = Extension("lattepy.cli.warm.launcher", ["lattepy/cli/warm/launcher.c"])


class Build(build_ext):
    """Runs Cython as part of each module's build, so that both steps use every core."""

    def finalize_options(self) -> None:
        """An editable build would forget this if it were an option of `setup`."""
        super().finalize_options()
        self.parallel = self.parallel or max(os.cpu_count() or 1, len(VECTOR_BUILDS))

    def get_ext_filename(self, name: str) -> str:
        is_program = name.rpartition(".")[2] == "launcher"
        return name.replace(".", os.sep) if is_program else super().get_ext_filename(name)

    def build_extension(self, extension: Extension) -> None:
        if extension is LAUNCHER:
            objects = self.compiler.compile(extension.sources, self.build_temp)
            flags = shlex.split(os.environ.get("LDFLAGS", ""))  # distutils leaves them out here
            target = self.get_ext_fullpath(extension.name)
            self.compiler.link_executable(objects, target, extra_postargs=flags)
            return
        translated = Path(self.build_temp, f"{extension.name}.c")
        translated.parent.mkdir(parents=True, exist_ok=True)
        subprocess.run([sys.executable, *CYTHON, *extension.sources, "-o", translated], check=True)
        sources, extension.sources = extension.sources, [str(translated)]
        super().build_extension(extension)
        extension.sources = sources


sources = sorted(Path("lattepy/kernel").glob("*.pyx"))
extensions = [
    Extension(
        f"lattepy.kernel.{source.stem}",
        [str(source)],
        include_dirs=["lattepy/kernel"],
        extra_compile_args=FLAGS + VECTOR_BUILDS.get(source.stem, []),
    )
    for source in sorted(sources, key=lambda source: source.stem not in VECTOR_BUILDS)  # slow first
    if ON_X86 or not source.stem.startswith("avx")
]

setup(
    ext_modules=extensions + [LAUNCHER] * (sys.platform == "linux"),
    cmdclass={"build_ext": Build},
    scripts=sorted(glob("bin/*")),
    data_files=[("share/man/man1", sorted(glob("man/*.1")))],
)
