"""A page of HTML, for a notebook or a file."""

import html
from dataclasses import dataclass, field
from pathlib import Path

from ._values import StrPath


@dataclass(frozen=True)
class Page:
    """A report or a replay. A notebook shows it if it is a cell's last value. It needs no other file."""

    html: str = field(repr=False)
    #: Pixels, in a notebook.
    height: int = 640

    def save(self, path: StrPath) -> None:
        """Writes it to a file, for a browser."""
        Path(path).write_text(self.html, encoding="utf-8")

    def _repr_html_(self) -> str:
        # In a frame of its own, its styles and script cannot reach the notebook.
        style = f"width:100%;height:{self.height}px;border:0;background:white"
        return f'<iframe sandbox="allow-scripts" style="{style}" srcdoc="{html.escape(self.html)}"></iframe>'
