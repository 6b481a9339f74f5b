"""usage: python -m tests.fuzz.run SECONDS. Fuzzes each parser for that long, with atheris."""

import subprocess
import sys
import tempfile
from pathlib import Path

FINDINGS = Path(__file__).with_name("findings")


def fuzz(seconds, index, corpus):
    import atheris

    with atheris.instrument_imports(include=["lattepy.io", "lattepy.cli", "lattepy.sets"]):
        from tests.fuzz.targets import SEEDS, TARGETS, survives
    for number, seed in enumerate(SEEDS):
        Path(corpus, str(number)).write_bytes(seed)
    FINDINGS.mkdir(exist_ok=True)
    flags = [f"-max_total_time={seconds}", "-timeout=10", f"-artifact_prefix={FINDINGS}/"]
    atheris.Setup(
        [sys.argv[0], *flags, "-verbosity=0", corpus], lambda data: survives(TARGETS[index], data)
    )
    atheris.Fuzz()


def fuzz_all(seconds):
    """One process a target, since atheris exits when it is done."""
    from tests.fuzz.targets import TARGETS

    failures = 0
    for index, target in enumerate(TARGETS):
        with tempfile.TemporaryDirectory() as corpus:
            run = subprocess.run(
                [sys.executable, "-m", "tests.fuzz.run", seconds, str(index), corpus]
            )
        print(f"{target.__name__}: {'FAILED' if run.returncode else 'ok'}", flush=True)
        failures += bool(run.returncode)
    return failures


if __name__ == "__main__":
    if len(sys.argv) == 2:
        sys.exit(fuzz_all(sys.argv[1]))
    fuzz(sys.argv[1], int(sys.argv[2]), sys.argv[3])
