"""Who or what a row asks for: a column of numbers for each resource, or names such as "Ann & Bo, Fitter[200%]"."""

import json
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import Any, NamedTuple

from overload_sched.errors import InputError, quoted
from overload_sched.formats.sheets.cells import amount, integer_in, is_number, is_set, unlisted
from overload_sched.formats.sheets.columns.roles import Columns
from overload_sched.formats.sheets.columns.values import TICKS, names_trade
from overload_sched.formats.sheets.table import Row, is_unknown, unknown_cause
from overload_sched.formats.sheets.words import FILES, LANGUAGES, WORDS, folded, languages_of, spellings
from overload_sched.plans.model.notes import Notes

_ITEM = re.compile(r"(?:[^,;、，\n\[(]|\[[^\]]{0,60}\]?|\([^)]{0,60}\)?)+")
_COUNTED = [
    re.compile(pattern)
    for pattern in (
        r"(?P<name>.+?) ?\[(?P<amount>[^\]]*)\]",
        r"(?P<name>.+?) ?\((?P<amount>[\d.,]+ ?%?)\)",
        r"(?P<name>.+?)(?: [x×]| ?[:=*]) ?(?P<amount>-?[\d.]+ ?%?)",
        r"(?P<name>.+?) (?:[-@] ?)?(?P<amount>[\d.]+ ?%)",
        r"(?P<amount>[\d.]+) ?[x×*] (?P<name>.+)",
    )
]
_NUMBERED = re.compile(r"(\d{1,3}) ([^\W\d_].*)")  # "2 fitters"
_RANGE = re.compile(r"(\d{1,4}) ?(?:-|–|\.\.|to) ?(\d{1,4})")
_FULL_NAMES = re.compile(r"(?:[^\W\d_]{2}[\w.'’-]* [^\W\d_]{2}[\w.'’-]*(?:[&/](?=.)|$)){2,}")  # "Ann Lee/Bo Ray"
_ADDRESS = re.compile(r" ?[<(][^<>()@ ]+@[^<>() ]+[>)]$")


class Share(NamedTuple):
    """Several names are a choice of one. Without units, the task's work decides, or else it is one."""

    names: tuple[str, ...]
    units: Fraction | None = None
    steps: str | None = None  # in JSON, as the instance file has them
    is_group: bool = False  # its name is a word for everyone, or for anyone
    wanted: int = 1  # of the names
    most: int | None = None  # of a range of crews, whose least is `units`


@lru_cache(maxsize=4096)
def spelling_key(name: str) -> str:
    """The same for "Ann Lee", "ann  lee", "Ann.Lee" and "ann.lee@example.com", and for "Léa" and "Lea"."""
    bare = unicodedata.normalize("NFKD", name.casefold())
    bare = re.sub(r"(?<=[a-z])[\u0300-\u036f]+", "", bare)
    return " ".join(re.sub(r"(?<=[^\W\d])[._-](?=[^\W\d]| |$)", " ", bare).split())


class People:
    """Gathers the resources in `names`. One that is `declared` is never split; the `listed` ones come first."""

    def __init__(self, columns: Columns, listed: Iterable[str], declared: Iterable[str], notes: Notes) -> None:
        self._columns, self._notes = columns, notes
        self.names = dict.fromkeys(listed)
        self.named: set[str] = set()  # in a cell, or by a column of crosses
        self.ids: Mapping[str, str] = {}  # the names that a table of people gives to IDs
        self.team: list[str] = []  # those whom only such a table names
        self.described: list[str] = []  # all in the tables of people, and those whose capacity an option gives
        self.skills: dict[str, list[str]] = {}  # by the key of each: those who have it
        self._spellings = {spelling_key(name): name for name in reversed(self.names)}
        self._whole = set(map(spelling_key, [*declared, *self.names]))
        self._by_column = {}
        for name, column in sorted(columns.demands.items(), key=lambda pair: pair[1]):
            name = re.sub(r"(?<=\S) ?\([^()]*\)$", "", name) if columns.in_hours else name
            alike = self._spellings.get(spelling_key(name), name)
            own = name in self.names or alike in columns.demands
            self._by_column[column] = self.resource(name if own else alike, exact=True)
        self.named |= {
            name for column, name in self._by_column.items() if columns.all[column].is_ticked or columns.in_hours
        }
        self._read: dict[str, list[Share]] = {}
        self._of_people = not columns.is_usual("resources")  # the heading is one such as "Owner"
        languages = languages_of(columns.header.headings)
        both = "|".join(_connectors(word, languages) for word in ("and", "with")[: 1 + self._of_people])
        self._and = re.compile(rf" (?:[&/+|]|{both}) |(?<=\w)(?:[&/] | [&/]| @)(?=\w)")
        self._or = re.compile(rf" (?:(?i:and/or)|{_connectors('or', languages)}) ")
        self._trades: dict[str, str] = {}  # those that have stood after a count, by their singular
        self._surname_first = self._has_surnames_first()
        units = columns["units"]
        self._in_percent = bool(units and "%" not in "".join(units.sample)) and (
            "%" in columns.header.heading("units")
            or (
                not columns.is_usual("units")
                and units is not None
                and units.mostly(lambda text: len(text) > 1 and text.isdecimal())
            )
        )
        loads = (columns.all[k] for k in (*columns.of_load, *columns.header.every("units")))
        self.in_parts = any("%" in text for column in loads for text in column.distinct)  # some figure is a percentage
        others = columns.header.columns.keys() & {"units", "shares"} or columns.demands
        self._is_plain = not others and len(columns.of_load) == 1  # one cell says it all
        self._above: list[Share] = []
        self._fills_down = self._heads_groups()

    def resource(self, name: str, *, exact: bool = False) -> str:
        """A resource keeps the first spelling of its name."""
        if not exact and name not in self.names:
            key = spelling_key(name)
            own = spelling_key(name.partition("@")[0])  # an address stands for a name, but not for another address
            if "@" in name and key not in self._spellings and "@" not in self._spellings.setdefault(own, name):
                key = own
            if (first := self._spellings.get(key, name)) != name and first.casefold() != name.casefold():
                self._notes.resource("Taken for other spellings of a name", name)
            name = first
        self._spellings.setdefault(spelling_key(name), name)
        self.names.setdefault(name)
        return name

    def find(self, name: str) -> str | None:
        return name if name in self.names else self._spellings.get(spelling_key(name))

    def of(self, row: Row) -> list[Share]:
        """The words for everyone and anyone are still in it, as nobody knows yet who they are: see `settled`."""
        shares = [
            Share((name,), None, figure) if isinstance(figure, str) else Share((name,), figure)
            for column, name in self._by_column.items()
            if column < len(row.cells) and row.cells[column] and (figure := row.measured(column, _demand)) is not None
        ]
        if self._is_plain and (known := self._read.get(row.text("resources"))):
            self._above = known
            return list(known)
        units = row.measured("units", _heads)
        units = units / 100 if units is not None and self._in_percent and units > 1 else units
        named = [share for column in row.header.every("resources") for share in row.parsed(column, self._listed) or ()]
        if row.text("resources") in ('"', "″", "〃") or folded(row.text("resources")) in WORDS["ditto"]:
            named = self._above
        elif not named and row.text("skill"):
            named = row.parsed("skill", self._listed) or []
        elif self._fills_down and not row.text("resources"):
            named = self._above
            self._notes.inexact.task("Nobody is named, so the name above counts, as in a merged cell", row.text("name"))
        self._above = named
        if row.text("min_crew") or row.text("max_crew"):
            named = _with_range(row, named)
        if units and not named and self._columns.is_usual("resources") and not row.faulty:
            row.fault(f"names no resource for the demand of {float(units):g}", "resources")
        by_name = row.measured("shares", self._percentages) or {}
        if units is None and not by_name:
            return shares + named
        return shares + [
            each._replace(units=by_name.get(each.names[0], units)) if each.units is None else each for each in named
        ]

    def settled(self, shares: list[Share]) -> list[Share]:
        if not any(share.is_group for share in shares):
            return shares
        settled = []
        for share in shares:
            if not share.is_group:
                settled.append(share)
                continue
            word, share = share.names[0], share._replace(is_group=False)
            if not (people := [name for name in self.names if name in self.named] or self.team):
                self.named.add(word)
                settled.append(share._replace(names=(self.resource(word),)))
                continue
            people = list(dict.fromkeys([*people, *map(self.resource, self.team)]))
            self.named.update(people)
            anyone = folded(word) in WORDS["anyone"]
            self._notes.say(f"{quoted(word)} is {'any one of' if anyone else 'all'} who are named.")
            others = [name for name in people if (name,) not in (each.names for each in shares)]
            settled += [share._replace(names=tuple(people))] if anyone else [share._replace(names=(n,)) for n in others]
        return settled

    def note_lookalikes(self) -> None:
        """Names that count as they stand, and may be meant otherwise."""
        known = set(map(spelling_key, self.described))
        for name in (k for k in self.names if known and k in self.named and spelling_key(k) not in known):
            self._notes.inexact.resource("In no table of people, so each counts as one more full-time person", name)
        firsts = Counter(name.split(" ")[0] for name in self.named if " " in name)
        for name in (name for name in self.names if name in self.named and spelling_key(name) not in self._whole):
            if len(parts := re.split("[&/+]", name)) > 1 and not self.named.isdisjoint(parts):
                self._notes.inexact.resource("One name each, as no spaces part them", name)
            elif self._of_people and name.endswith(")") and name.partition("(")[0].strip() in self.named:
                self._notes.inexact.resource("Taken for other people than those named without the brackets", name)
            elif firsts[name] == 1 and not self._columns.is_usual("resources"):
                self._notes.resource("Taken for other people than those whose full name begins so", name)

    def _listed(self, text: str) -> list[Share]:
        if text not in self._read:
            self._read[text] = list(self._shares(text))
        return self._read[text]

    def _shares(self, text: str) -> Iterator[Share]:
        if spelling_key(text) in self._whole or spelling_key(text) in self.skills:
            yield self._share([text])
            return
        for part in re.split(r"[;\n](?![^\[]{0,60}\])", unlisted(text)):
            part = re.sub(r"^ *(?i:either) ", "", part)
            whole = self._surname_first or spelling_key(part) in self._whole
            items = [part] if whole else _ITEM.findall(part)
            items = [each.strip() for item in items for each in self._split(self._and, f" {item.strip()}")]
            options = [[each.strip() for each in self._split(self._or, f" {item}") if each.strip()] for item in items]
            ends_in_or = (
                options and (len(options[-1]) > 1 or self._or.match(f" {items[-1]}")) and not self._and.search(part)
            )
            if ends_in_or and all(len(each) == 1 for each in options[:-1]):
                options = [[name for each in options for name in each]]  # "Ann, Bo or Cy"
            yield from (share for each in options if (share := self._share(each)).names)

    def _split(self, words: re.Pattern[str], text: str) -> list[str]:
        counted = _counted(text.strip())
        if words is self._and and _FULL_NAMES.fullmatch(text.strip()[:200]):
            words = re.compile("[&/]")
        return [text] if spelling_key(counted[0]) in self._whole or len(text) > 1_100 else words.split(text)

    def _name_and_figure(self, text: str) -> tuple[str, str]:
        if spelling_key(text) in self._whole:
            return text, ""
        if (numbered := _NUMBERED.fullmatch(text)) and names_trade(name := numbered[2]):
            forms = (each for each in (name, name + "s", name.removesuffix("s")) if spelling_key(each) in self._whole)
            name = next(forms, self.find(name + "s") or self.find(name.removesuffix("s")) or name)
            return self._trades.setdefault(spelling_key(name.removesuffix("s")), name), numbered[1]
        if self._of_people:
            remarked = re.fullmatch(r"(.+?) ?\(([^()]+)\)", text)
            text = remarked[1] if remarked and folded(remarked[2]) in WORDS["parts"] else text
            text = re.sub(r"^@(?=\w)|(?<=\w) ?\?$", "", text)
        name, figure = _counted(text)
        return self._trades.get(spelling_key(name), name), figure

    def _share(self, options: list[str]) -> Share:
        names, units, count, most = list[str](), None, 1, None
        for option in options:
            name, figure = self._name_and_figure(option)
            word = "" if spelling_key(name) in self._whole else folded(name)
            loose = WORDS["team"] if self._of_people else ()
            if crews := _RANGE.fullmatch(figure):
                figure, most = crews[1], int(crews[2])
            if word and (able := self.skills.get(spelling_key(name))):
                names += map(self.resource, able)
                units = amount(figure, ".") if figure else units
                if most or (units or 0) > len(able):
                    cause = (
                        f"asks for more than the {len(able)} who have" if not most else "is a range, not allowed for"
                    )
                    raise InputError(f"{quoted(option)} {cause} that skill")
                count, units = (int(units), Fraction(1)) if units and units % 1 == 0 else (count, units)
            elif figure and not is_number(figure.removesuffix("%")):
                self._notes.resource("Materials and costs are no load, and were ignored", option)
            elif word and "[" in name:
                raise InputError(f'{quoted(option)} must be a resource such as "Fitter" or "Fitter[200%]"')
            elif word and is_unknown(name):
                raise InputError(unknown_cause(name))
            elif word in WORDS["everyone"] or word in WORDS["anyone"] or word in loose:
                return Share((name,), amount(figure, ".") if figure else None, is_group=True)
            elif spelling_key(name) in self._whole or not (
                word in ("", "0") or not is_set(name) or word in WORDS["nobody"] or word in WORDS["ditto"]
            ):
                names.append(self.resource(_ADDRESS.sub("", name) if word else name))
                units = amount(figure, ".") if figure else units
        self.named.update(names)
        return Share(tuple(dict.fromkeys(names)), units, wanted=count, most=most)

    def _percentages(self, text: str, mark: str) -> dict[str, Fraction]:
        """From "0:100.00;1:50.00", where each ID is in a table of people."""
        shares = {}
        for key, _, figure in (each.strip().partition(":") for each in text.split(";")):
            if (name := self.find(self.ids.get(key, key))) is None:
                cure = f'Add the table of people, or pass --column "{self._columns.header.heading("shares")}=ignore"'
                if amount(figure, ".") != 100:
                    raise InputError(f"nobody has the ID {quoted(key)}. {cure}")
            else:
                shares[name] = amount(figure.removesuffix("%"), ".") / 100
        return shares

    def _heads_groups(self) -> bool:
        """Whether the list is sorted by person, each named once, to the left of the first of their tasks."""
        column, names = self._columns["resources"], self._columns["name"]
        if not (column and names and self._of_people and column.index < names.index):
            return False
        blank = [not row.text(column.index) for row in self._columns.rows if row.text("name")]
        once = len(column.distinct) == len(column.texts) > 1
        return once and not blank[0] and 3 * sum(blank) >= len(blank)

    def _has_surnames_first(self) -> bool:
        """Whether every comma is that of "Lee, Ann": each name is two words that never part."""
        if not (column := self._columns["resources"]):
            return False
        pairs = {tuple(each.strip().split(", ")) for text in column.distinct for each in text.split(";")}
        if any(len(pair) != 2 for pair in pairs) or {pair[0] for pair in pairs} & {pair[1] for pair in pairs}:
            return False
        found = any(";" in text for text in column.distinct) or (
            len(column.texts) > len(pairs) == len({pair[1] for pair in pairs}) == len({pair[0] for pair in pairs}) > 1
            and not self._columns.is_usual("resources")
        )
        if found:
            self._notes.say(
                f"A name such as {quoted(', '.join(min(pairs)))} is one person. For two, write & between them."
            )
        return found


def _with_range(row: Row, named: list[Share]) -> list[Share]:
    """It is that of the first who is named."""
    least, most = integer_in(row, "min_crew", 1), integer_in(row, "max_crew", 1)
    if not row.faulty and (most is None or not named):
        row.fault("a range of crews needs its largest, and a resource", "max_crew" if most else "min_crew")
    return [named[0]._replace(units=Fraction(least or 1), most=most), *named[1:]] if named else named


def _connectors(kind: str, languages: Sequence[str]) -> str:
    """A pattern. A word that may be part of a name, as "E" and "of" may, counts only in a list of its language."""
    english, patterns = spellings(FILES["en"]["words"]["filler"]), []
    for code in LANGUAGES:
        for word in filter(None, spellings(FILES[code]["words"].get(kind, ""))):
            if code in languages or word not in english:
                patterns.append(f"(?i:{word})" if code in languages or word[1:] else word)
    return "|".join(patterns)


@lru_cache(maxsize=4096)
def _counted(item: str) -> tuple[str, str]:
    """A name, and the amount that stands beside it."""
    match = next(filter(None, (form.fullmatch(item) for form in _COUNTED)), None) if len(item) <= 1_100 else None
    return (match["name"], match["amount"].strip()) if match else (item, "")


def _heads(text: str, mark: str) -> Fraction:
    if text.lower() in TICKS:
        return Fraction(TICKS[text.lower()])
    counted = re.fullmatch(r"([\d.,]{1,40}) ?([^\W\d_]+)\.?", text)
    return amount(counted[1] if counted and folded(counted[2]) in WORDS["heads"] else text, mark)


def _demand(text: str, mark: str) -> Fraction | str | None:
    if TICKS.get(text.lower()) == 0:
        return None
    return text if text.startswith("[") and stated_json(text) is not None else _heads(text, mark)


def stated_json(text: str, mark: str = "") -> Any:
    try:
        return json.loads(text, parse_constant=int)
    except (ValueError, RecursionError):
        raise InputError(f"{quoted(text)} is not a JSON list, object or string") from None
