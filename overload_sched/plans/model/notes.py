"""Notes grouped by their cause, so that a plan of thousands of tasks gives a list of a dozen lines."""

from overload_sched.errors import plural, quoted

_EXAMPLES = 3


class Remarks:
    def __init__(self) -> None:
        self._groups: dict[tuple[str, str], dict[str, None]] = {}

    def say(self, sentence: str) -> None:
        self._groups.setdefault((sentence, ""), {})

    def task(self, cause: str, name: str) -> None:
        self.say_of(cause, "task", quoted(name))

    def resource(self, cause: str, name: str) -> None:
        self.say_of(cause, "resource", quoted(name))

    def link(self, cause: str, before: str, after: str) -> None:
        self.say_of(cause, "link", f"{quoted(before)} to {quoted(after)}")

    def say_of(self, cause: str, noun: str, item: str) -> None:
        self._groups.setdefault((cause, noun), {})[item] = None

    def sentences(self) -> list[str]:
        sentences = []
        for (cause, noun), items in self._groups.items():
            more = f" and {len(items) - _EXAMPLES:,} more" if len(items) > _EXAMPLES else ""
            examples = ", ".join(list(items)[:_EXAMPLES]) + more
            sentences.append(f"{cause}: {plural(len(items), noun)} ({examples})." if noun else cause)
        return sentences


class Notes(Remarks):
    """What was assumed. `inexact` has each way in which the problem differs from the plan, if that could matter."""

    def __init__(self) -> None:
        super().__init__()
        self.inexact = Remarks()
