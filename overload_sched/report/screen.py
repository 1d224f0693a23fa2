"""A console on which users' text stays text, whatever the stream's encoding."""

from collections.abc import Iterable, Sequence
from typing import IO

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
        self.width = self.console.width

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
        self.console.print(line, soft_wrap=not self.console.is_terminal)

    def heading(self, text: str) -> None:
        self.say()
        self.say(text, "bold")

    def bullets(self, sentences: Sequence[str], most: int | None = None) -> None:
        for sentence in sentences[:most]:
            self.say(f"  - {sentence}")
        if most is not None and len(sentences) > most:
            self.say(f"  and {len(sentences) - most:,} more")

    def table(self, columns: Sequence[str], rows: Iterable[Sequence[str]], left: Iterable[int] = (0,)) -> None:
        """Columns are set to the right, but for those numbered in `left`. A cell that is too wide folds."""
        table, left = Table(box=None, pad_edge=False, header_style="bold"), set(left)
        for number, column in enumerate(columns):
            table.add_column(self.text(column), justify="left" if number in left else "right", overflow="fold")
        for row in rows:
            table.add_row(*map(self.text, row))
        for line in self.console.render_lines(table, pad=False):
            text = Text.assemble(*((segment.text, segment.style or "") for segment in line))
            text.rstrip()
            self.say(text)
