"""usage: launchers.py LIBRARY FOLDER. Writes the launchers of bin/ for a private library."""

import os
import sys
from pathlib import Path


def main(library: str, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    python = os.path.realpath(sys.executable)
    for launcher in sorted((Path(__file__).parent.parent / "bin").iterdir()):
        body = launcher.read_text().partition("\n")[2]
        target = folder / launcher.name
        target.unlink(missing_ok=True)
        target.write_text(f"#!{python} -I\nimport sys\n\nsys.path.insert(0, {library!r})\n{body}")
        target.chmod(0o755)


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]))
