"""A console on which users' text stays text, whatever the stream's encoding."""

import sys
import time
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import IO

from rich.cells import cell_len
from rich.console import Console
from rich.table import Table
from rich.text import Text

from overload_sched.errors import printable

_PIPED_WIDTH = 120


class Screen:
    def __init__(self, file: IO[str] | None = None) -> None:
        self.console = Console(file=file, markup=False, emoji=False, highlight=False)
        if not self.console.is_terminal:
            self.console.width = max(self.console.width, _PIPED_WIDTH)
        self.width, self.lines = self.console.width, 0

    def can_show(self, text: str) -> bool:
        return self._encodable(text) == text

    def _encodable(self, text: str) -> str:
        encoding = self.console.encoding
        return text.encode(encoding, "backslashreplace").decode(encoding)

    def text(self, text: str, style: str = "") -> Text:
        return Text(self._encodable(printable(text)), style)

    def say(self, text: str | Text = "", style: str = "") -> None:
        """One line. It is wrapped at words on a terminal, and left whole in a pipe."""
        line = self.text(text, style) if isinstance(text, str) else text
        self.lines += 1 + max(0, line.cell_len - 1) // self.width
        self.console.print(line, soft_wrap=not self.console.is_terminal)

    def heading(self, text: str) -> None:
        self.say()
        self.say(text, "bold")

    def bullets(self, sentences: Sequence[str], most: int | None = None) -> None:
        for sentence in sentences[:most]:
            self.say(f"  - {sentence}")
        if most is not None and len(sentences) > most:
            self.say(f"  and {len(sentences) - most:,} more")

    def room_beside(self, columns: Mapping[str, Sequence[str]]) -> int:
        """The width that a table leaves for one more column."""
        widths = (max(cell_len(self.text(cell).plain) for cell in (title, *cells)) for title, cells in columns.items())
        return self.width - sum(width + 2 for width in widths)

    def table(self, columns: Mapping[str, Sequence[str]], left: Collection[str]) -> None:
        """Columns by title. They are set to the right, but for those in `left`. A cell that is too wide folds."""
        table = Table(box=None, pad_edge=False, header_style="bold")
        for title in columns:
            table.add_column(self.text(title), justify="left" if title in left else "right", overflow="fold")
        for row in zip(*columns.values(), strict=True):
            table.add_row(*map(self.text, row))
        for line in self.console.render_lines(table, pad=False):
            text = Text.assemble(*((segment.text, segment.style or "") for segment in line))
            text.rstrip()
            self.say(text)


@contextmanager
def ticking(words: Callable[[], str]) -> Iterator[bool]:
    """Keeps the time and `words()` on one line of standard error, if that is a terminal. Gives whether it is."""
    if sys.stderr is None or not sys.stderr.isatty():
        yield False
        return
    from rich.live import Live

    screen, began = Screen(sys.stderr), time.monotonic()

    def line() -> Text:
        state = screen.text(f"{time.monotonic() - began:.1f} s   {words()}")
        return Text.assemble(state, ("   Ctrl-C stops and keeps the best", "dim"), no_wrap=True, overflow="crop")

    with Live(console=screen.console, get_renderable=line, transient=True, refresh_per_second=8, redirect_stdout=False):
        yield True
