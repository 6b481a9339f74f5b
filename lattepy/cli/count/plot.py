"""`count --plot`: a picture beside the count, or beside a formula in two parameters."""

import io
import os
from collections.abc import Callable

from lattepy.api import Polyhedron
from lattepy.cli.dialect import Arguments
from lattepy.cli.files import check_distinct, remove_stale, write_file
from lattepy.errors import OptionError
from lattepy.light import Any
from lattepy.pictures.canvas import require_matplotlib

# By suffix: the metadata to leave out, so that the same input gives the same file.
FORMATS = {".png": "Software", ".svg": "Date", ".pdf": "CreationDate"}
RESOLUTION = 130  # dots an inch


class Plot:
    """Make it before the computation, so that a bad request is refused at once."""

    def __init__(self, arguments: Arguments) -> None:
        self.path = arguments["plot"]
        self.suffix = os.path.splitext(self.path)[1].lower()
        if self.suffix not in FORMATS:
            raise OptionError(f"--plot needs a file name that ends in {', '.join(FORMATS)}")
        for key, source in arguments.items():
            if key == "FILE" or key.startswith("input-"):
                check_distinct(source, self.path)
        remove_stale(self.path)
        require_matplotlib()

    def polytope(self, polytope: Polyhedron) -> None:
        self.save(polytope.plot)

    def chambers(self, count: Any) -> None:
        """Of a ParametricCount."""
        self.save(count.plot)

    def save(self, draw: Callable[[Any], object]) -> None:
        from matplotlib import rc_context
        from matplotlib.figure import Figure

        content, metadata = io.BytesIO(), {FORMATS[self.suffix]: None}
        with rc_context({"svg.hashsalt": "lattepy", "savefig.bbox": "tight"}):
            draw(figure := Figure())
            figure.savefig(content, format=self.suffix[1:], dpi=RESOLUTION, metadata=metadata)
        write_file(self.path, [content.getvalue()], binary=True)
