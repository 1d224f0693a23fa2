"""What the cells of a column say about its role."""

import re
from collections.abc import Callable, Sequence
from functools import cached_property, lru_cache
from itertools import groupby, pairwise

from overload_sched.formats.sheets.cells import amount, is_number, is_set, is_truth, length, reads_as, truth, unlisted
from overload_sched.formats.sheets.dates import (
    ends_of,
    is_ambiguous,
    is_clock,
    is_month,
    lacks_year,
    period_in,
    readings,
    stretch_of,
    weekday_of,
)
from overload_sched.formats.sheets.evidence import most, sample
from overload_sched.formats.sheets.table import Row, is_unknown
from overload_sched.formats.sheets.words import TASKS, UNITS, WORDS, folded, lookup, unit_in, words_of

STATES = lookup("states")
LINK_TYPES = lookup("link_types")
DATED = ("start", "finish", "release", "due", "pinned_start", "actual_start", "actual_finish", "constraint_date")

_NOT_YET = WORDS["nobody"] | WORDS["undated"]
# A cross or a tick, or a letter of a responsibility chart, in which those who are responsible do the work.
TICKS = dict.fromkeys((*"x✓✔r", "r/a", "a/r", "ra", "ar"), 1) | dict.fromkeys("acis", 0)

_LENGTHS = (
    "duration",
    "work",
    "spent",
    "remaining_work",
    "remaining",
    "lag",
    "daily_work",
    "weekly_work",
    "most_daily",
)
_ASIDE = frozenset().union(*(WORDS[key] for key in ("aside", "other", "never_load", "ends_no_load", "never_people")))
_ASIDE -= {*TASKS.known, *UNITS, *WORDS["filler"], *WORDS["vague"]}
_ZERO = re.compile(r"0+([.,]0+)? ?\D{0,10}|0?0:00(:00)?|.*\b(1899|1900)\b.*|0?[01][./]0?[01][./]00")
_MONEY = re.compile(r"[$€£¥₹]|\b(EUR|USD|GBP|CHF)\b")


class Column:
    def __init__(self, index: int, heading: str, rows: Sequence[Row]) -> None:
        self.index, self.heading, self._rows = index, heading, rows

    @cached_property
    def texts(self) -> list[str]:
        """Of the cells that are filled."""
        index = self.index
        cells = [row.texts[index] for row in self._rows if index < len(row.texts)]
        return [text for text in cells if text and is_set(text)]

    @cached_property
    def distinct(self) -> set[str]:
        return set(self.texts)

    @cached_property
    def sample(self) -> list[str]:
        """Without errors and formulas, which may stand in a column of any role."""
        return [text for text in sample(self.texts) if not _is_broken(text) and folded(text) not in _NOT_YET]

    def has_word(self, *kinds: str) -> bool:
        return any(WORDS[kind].intersection(words_of(self.heading)) for kind in kinds)

    @cached_property
    def is_aside(self) -> bool:
        """Whether its heading is about something that no schedule depends on, such as a cost or a baseline."""
        is_known = TASKS.meanings(self.heading)
        return not (is_known or (_ASIDE.isdisjoint(words_of(self.heading)) and not _MONEY.search(self.heading)))

    def mostly(self, test: Callable[[str], object]) -> bool:
        """So that one mistyped cell is refused, and does not hide its whole column."""
        return 2 * sum(map(bool, map(test, self.sample))) >= len(self.sample)

    @cached_property
    def is_numeric(self) -> bool:
        if not self.sample:
            return any(map(_is_broken, self.texts))
        return self.mostly(_is_figure)

    @cached_property
    def is_dated(self) -> bool:
        firsts = (ends_of(text)[0] for text in self.sample if not is_zero(text))
        dated = [bool(readings(first) or self._may_be_day(first)) for first in firsts]
        return bool(dated) and 2 * sum(dated) >= len(dated)

    def _may_be_day(self, text: str) -> bool:
        """As "15 Mar" may anywhere, and "3/15" and "Day 3" under a heading for dates."""
        is_meant = TASKS.role(self.heading) in (*DATED, "dates") or folded(self.heading) in UNITS
        if lacks_year(text):
            return is_meant or any(map(str.isalpha, text))
        return bool(period_in(text) or stretch_of(text)) if is_meant else bool(stretch_of(text)) and " 20" in text

    @cached_property
    def counts_periods(self) -> bool:
        """Whether it has "1", "2-3" and so on, in that order, under a word such as "Week"."""
        ends = [ends_of(text) for text in self.sample]
        if unit_in(self.heading) not in ("day", "week", "month") or not ends:
            return False
        is_meant = TASKS.role(self.heading) == "dates"
        if not all(first.isdecimal() and len(first) < 4 for first, _ in ends) or not (is_meant or self.has_ranges):
            return False
        firsts = [int(first) for first, _ in ends]
        is_sorted = not firsts[1:] or most((a <= b for a, b in pairwise(firsts)), 0.6)
        if not is_meant or unit_in(self.heading) == "day":  # the numbers may be durations
            return is_sorted and firsts[0] <= 1 and (is_meant or len(set(ends)) == len(list(groupby(ends))) > 2)
        return True

    @property
    def is_counted(self) -> bool:
        """Whether it has days, weeks or months by their number."""
        return self.counts_periods or (bool(self.sample) and self.mostly(lambda text: period_in(ends_of(text)[0])))

    @property
    def has_ranges(self) -> bool:
        return any(len(set(ends_of(text))) > 1 for text in self.sample)

    @property
    def numbers_rows(self) -> bool:
        """As the index of a DataFrame does."""
        first = int(self.texts[:1] != ["0"])
        return len(self.texts) == len(self._rows) > 1 and all(
            text == str(k) for k, text in enumerate(self.texts, first)
        )

    @property
    def is_worded(self) -> bool:
        return bool(self.texts) and not (self.sample and (self.is_numeric or self.is_dated or self.is_truths))

    @cached_property
    def is_truths(self) -> bool:
        return all(map(is_truth, self.distinct))

    @property
    def leaves_order_open(self) -> bool:
        return any(map(is_ambiguous, self.sample)) and not any(
            len(readings(text).keys() - {"ymd"}) == 1 for text in self.sample
        )

    def suits(self, role: str, *, usual: bool) -> bool:
        """Whether it may have a role. Under a heading that is not the `usual` one, the cells must say more."""
        if role in DATED:
            timed = role in ("start", "finish") and self.mostly(is_clock)
            return self.is_dated or timed or (usual and role != "actual_finish" and self.mostly(is_number))
        if role in _LENGTHS:
            return "%" not in self.heading and self.mostly(lambda text: reads_as(length, text))
        if role in ("summary", "active", "milestone"):
            named = role == "milestone" and any(folded(text) in WORDS["milestone"] for text in self.distinct)
            return named or (usual and self.is_truths)
        tests: dict[str, Callable[[], bool]] = {
            "name": lambda: self.is_worded or (usual and not (self.is_truths and folded(self.heading) == "summary")),
            "id": lambda: usual or len(self.distinct) == len(list(groupby(self.texts))),
            "dates": lambda: self.is_dated or self.counts_periods,
            "resources": lambda: self.is_worded or (usual and not all(map(is_number, self.distinct))),
            "units": lambda: (
                self.is_numeric and (TASKS.role(self.heading) == "units" or "%" in self.heading + self.texts[0])
            ),
            "pace": lambda: self.mostly(lambda text: folded(text) in WORDS["flexible"] | WORDS["rigid"]),
            "split": lambda: self.mostly(lambda text: is_truth(text) or text.isdecimal() or text[0] == "{"),
            "spends": lambda: self.mostly(lambda text: text[0] == "{"),
            "mode": lambda: self.is_numeric,
            "shares": lambda: self.mostly(lambda text: re.match(r"[^:]+:[\d.,]+(;|$)", text)),
            "link_type": lambda: self.mostly(lambda text: folded(text) in LINK_TYPES),
            "status": lambda: any(map(state_of, self.distinct)),
            "progress": lambda: not self.is_dated and self.mostly(_is_progress),
        }
        return role not in tests or tests[role]()

    def refers_to(self, keys: set[str]) -> int:
        """How many cells of the sample list some of these folded names and IDs."""
        return sum(any(each in keys for each in items_in(text)) for text in self.sample)

    @property
    def is_ticked(self) -> bool:
        ticks = [TICKS.get(text.lower()) for text in self.distinct]
        return None not in ticks and any(ticks)

    @property
    def may_be_load(self) -> bool:
        """Whether it has numbers, or crosses, that are not costs, estimates or a painted chart."""
        if not (self.is_ticked or self.is_numeric) or not names_load(self.heading):
            return False
        timed = (reads_as(length, text) and not is_number(text) for text in self.sample)
        return not (any(map(_MONEY.search, self.sample)) or (self.sample and (all(timed) or self.is_dated)))


def _is_figure(text: str) -> bool:
    """As "2", "50%" and "2 people" are, and "2 March 2027" and "2 fitters" are not."""
    first, _, rest = text.partition(" ")
    if not is_number(first.removesuffix("%")) or _is_spelled_date(text):
        return False
    return not names_trade(rest) or folded(rest) in WORDS["heads"]


def is_given(text: str) -> bool:
    """Not so "n/a" and "TBD"."""
    return is_set(text) and (text[0].isdigit() or folded(text) not in _NOT_YET)


def is_zero(text: str) -> bool:
    """As a number, a length, a time or a date shows it."""
    return bool(_ZERO.fullmatch(text))


def is_milestone(text: str) -> bool:
    """A yes, or the word in a column of types."""
    return bool(text) and (folded(text) in WORDS["milestone"] or (is_truth(text) and truth(text)))


@lru_cache(maxsize=4096)
def state_of(text: str) -> str | None:
    """Also of "3 - Completed", "Done (late)", "Not completed", a tick and a percentage."""
    if known := STATES.get(folded(text)):
        return known
    if text.endswith("%") and reads_as(amount, text):
        return "finished" if (share := amount(text, ".")) >= 1 else "started" if share else "open"
    if is_truth(bare := text.rstrip("\ufe0f")) and not is_number(text):
        return "finished" if truth(bare) else "open"
    words = [word for word in map(folded, re.findall(r"[^\W\d_]+", text[:200])) if word not in WORDS["timely"]]
    if words[1:] and words[0] in WORDS["not"]:
        return "open"
    return STATES.get("".join(words))


def names_load(heading: str) -> bool:
    words = [word for word in words_of(heading) if not word.isdecimal()]
    last = [word for word in words_of(re.sub(r"\(.*", "", heading)) if not word.isdecimal()][-1:]
    marked = "%" in heading or _MONEY.search(heading)
    return not (
        marked or WORDS["never_load"].intersection(words) or WORDS["ends_no_load"].intersection(last + words[-1:])
    )


def names_trade(heading: str) -> bool:
    return any({word, word.removesuffix("s")} & WORDS["trades"] for word in words_of(heading))


def painted(headings: Sequence[str]) -> set[int]:
    """The columns of a chart: those headed by a date, and runs of those headed by a day, a week or a month."""

    def is_period(heading: str) -> bool:
        words = [word for word in words_of(heading) if not word.isdecimal()]
        numbered = any(map(str.isdigit, heading))
        return bool(heading) and all(
            is_month(word)
            or weekday_of(word) is not None
            or (word in WORDS["periods"] if numbered else word in "mtwfsldjv")
            for word in words
        )

    periods = {k for k, heading in enumerate(headings) if is_period(heading)}
    runs = {k + step for k in periods if {k + 1, k + 2} <= periods for step in range(3)}
    if not any(headings[k][:1].isalpha() for k in runs) and len(runs) < 5:
        runs = set()  # a few resources may well be numbered
    return runs | {k for k, heading in enumerate(headings) if readings(heading)}


def items_in(text: str) -> list[str]:
    return [folded(each) for each in re.split(r"[;,\n]", unlisted(text)) if each.strip()]


def _is_broken(text: str) -> bool:
    return text.startswith("=") or is_unknown(text)


def _is_spelled_date(text: str) -> bool:
    return not is_number(text) and bool(readings(text))


def _is_progress(text: str) -> bool:
    return reads_as(amount, text) or is_truth(text) or bool(state_of(text))
