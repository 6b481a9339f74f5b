"""`count --plot`: a picture beside the count, or beside a formula in two parameters."""

import io
import os
from collections.abc import Callable

from lattepy.cli.dialect import Arguments
from lattepy.cli.files import clear_output, write_file
from lattepy.cli.inputs import input_keys
from lattepy.errors import OptionError
from lattepy.light import Any
from lattepy.pictures.canvas import require_matplotlib

# By suffix: the metadata to leave out, so that the same input gives the same file.
FORMATS = {".png": "Software", ".svg": "Date", ".pdf": "CreationDate"}
RESOLUTION = 130  # dots an inch


class Plot:
    """A picture's file. Make it before the computation, to refuse a bad request at once."""

    def __init__(self, arguments: Arguments) -> None:
        self.path = arguments["plot"]
        self.suffix = os.path.splitext(self.path)[1].lower()
        if self.suffix not in FORMATS:
            raise OptionError(f"--plot needs a file name that ends in {', '.join(FORMATS)}")
        clear_output(self.path, *(arguments[key] for key in input_keys(arguments)))
        require_matplotlib()

    def save(self, draw: Callable[[Any], object]) -> None:
        from matplotlib import rc_context
        from matplotlib.figure import Figure

        content, metadata = io.BytesIO(), {FORMATS[self.suffix]: None}
        with rc_context({"svg.hashsalt": "lattepy", "savefig.bbox": "tight"}):
            draw(figure := Figure())
            figure.savefig(content, format=self.suffix[1:], dpi=RESOLUTION, metadata=metadata)
        write_file(self.path, [content.getvalue()], binary=True)
