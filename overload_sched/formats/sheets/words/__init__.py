"""The words of task lists. They are data: a TOML file for each language, for planning tools, and for the rest."""

import re
import tomllib
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from importlib.resources import files
from typing import NamedTuple

LANGUAGES = ("en", "de", "fr", "es", "pt", "it", "nl")
FILES = {
    name: tomllib.loads(files(__name__).joinpath(f"{name}.toml").read_text("utf-8"))
    for name in ("en", "tools", *LANGUAGES[1:], "others")
}
WEAKER, LOOSE = 1_000, 2_000  # ranks from which a heading is a weaker one, or is known only without its filler words

_TIMELESS = ("name", "id", "resources", "units")  # "Task hours" is no name
_NOT_ALPHANUMERIC = re.compile("[^a-z0-9]+")

Section = Mapping[str, Sequence[str]]


@lru_cache(maxsize=1 << 16)
def folded(text: str) -> str:
    """Letters and digits alone, in lower case and without accents."""
    if text.isascii():
        return _NOT_ALPHANUMERIC.sub("", text.lower())
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", text).casefold()))


def words_of(heading: str) -> list[str]:
    """Also of "bestCaseHours" and "task_id"."""
    spaced = re.sub(r"(?<=[a-zß-ÿ])(?=[A-Z])", " ", unicodedata.normalize("NFC", heading[:200]))
    return [part for word in map(folded, re.findall(r"[^\W\d_]+|\d+", spaced)) for part in _parted(word) or [word]]


@lru_cache(maxsize=4096)
def _parted(word: str) -> tuple[str, ...]:
    """The known words that one such as "EXPECTEDHOURS" or "Projektkosten" is made of. None if it is not."""
    if word in _PARTS:
        return (word,)
    heads = (word[:end] for end in range(len(word) - 2, 2, -1) if word[:end] in _PARTS)
    return next(((head, *rest) for head in heads if (rest := _parted(word[len(head) :]))), ())


def spellings(listed: str) -> list[str]:
    return [each.strip() for each in listed.split(",")]


def section(name: str) -> Section:
    """A section of all the files together."""
    joined: dict[str, list[str]] = {}
    for file in FILES.values():
        for key, listed in file.get(name, {}).items():
            joined.setdefault(key, []).extend(spellings(listed))
    return joined


def lookup(name: str) -> dict[str, str]:
    """The key of a section that each folded spelling stands under."""
    return {folded(each): key for key, listed in section(name).items() for each in listed}


WORDS = {key: frozenset(map(folded, listed)) for key, listed in section("words").items()}
UNITS = lookup("units")
_PARTS = {
    word
    for words in (UNITS, lookup("tasks"), *(WORDS[key] for key in ("filler", "never_load", "ends_no_load", "trades")))
    for word in words
    if len(word) > 2 or word == "id"
}


class Meaning(NamedTuple):
    role: str
    rank: int  # the lower wins


class Vocabulary:
    """Each role's headings."""

    def __init__(self, usual: Section, weaker: Section | None = None) -> None:
        self.roles = {role: listed[0] for role, listed in usual.items()}  # with the heading to suggest
        self.known: dict[str, dict[str, int]] = {}
        self.spelled: dict[str, str] = {}
        for first, headings in ((0, usual), (WEAKER, weaker or {})):
            for role, listed in headings.items():
                for rank, heading in enumerate(listed, first):
                    self.known.setdefault(_key(heading), {}).setdefault(role, rank)
                    self.spelled.setdefault(_key(heading), heading)

    def meanings(self, heading: str) -> list[Meaning]:
        """The roles that a heading may have, by the closest reading of it that is known."""
        for stem, penalty, timed in _readings(heading[:200]):
            roles = [each for each in self.known.get(stem, {}).items() if not (timed and each[0] in _TIMELESS)]
            if roles:
                return [Meaning(role, rank + penalty) for role, rank in roles]
        return []

    def role(self, heading: str) -> str | None:
        return next((meaning.role for meaning in self.meanings(heading)), None)


def _key(heading: str) -> str:
    return folded(heading) or heading


@lru_cache(maxsize=4096)
def _readings(heading: str) -> Sequence[tuple[str, int, bool]]:
    """As it stands; without a remark in brackets or a unit; and with ever fewer of its filler words.

    Each comes with what it adds to the rank, and with whether a unit of time was taken off.
    """
    heading = re.sub(r"(?<=\w) ?#$", " no", heading)
    heading = re.sub(r"(?<=\w)\((e?[sn]|e|as?|in)\)", "", heading, flags=re.IGNORECASE)  # "Owner(s)"
    stem, _, remark = re.sub(r"^\W*[(\[]\W*[)\]]|[)\]]\W*$", "", heading).replace("[", "(").partition("(")
    if folded(remark) in WORDS["other"]:
        return [(_key(heading), 0, False), (folded(remark + stem), 0, False)]
    words = words_of(stem)
    bare = words[: len(words) - _unit_at_end(words)[1]]
    timed = bare != words
    readings = [(_key(heading), 0, False), (folded(stem), 0, False)]
    readings.append(("".join(bare[:-1] if bare[-1:] == ["in"] else bare), 0, timed))
    if remark and set(words) <= WORDS["filler"] and folded(remark) not in UNITS:
        readings.append((folded(remark), LOOSE, False))  # "Custom field (Start date)"
    if bare[1:] and bare[-1].isdecimal() and len(bare[-1]) == 1:
        readings.append(("".join(bare[:-1]), LOOSE, timed))  # "Resource 2"
    return [
        *readings,
        *((each, LOOSE, timed) for each in _thinned(bare)),
        *((each, LOOSE, False) for each in _thinned(words)),
    ]


def _thinned(words: Sequence[str]) -> Iterator[str]:
    """The words without some of the fillers, the longest first. Some word that is no filler must stay."""
    fillers = [index for index, word in enumerate(words) if word in WORDS["filler"]]
    if len(fillers) <= 6 and len(fillers) < len(words):
        for dropped in sorted(range(1 << len(fillers)), key=int.bit_count):
            gone = {index for bit, index in enumerate(fillers) if dropped >> bit & 1}
            yield "".join(word for index, word in enumerate(words) if index not in gone)


def _unit_at_end(words: Sequence[str]) -> tuple[str | None, int]:
    """The unit, and how many words it takes."""
    return next(
        ((UNITS[key], n) for n in (3, 2, 1) if n <= len(words) and (key := "".join(words[-n:])) in UNITS), (None, 0)
    )


@lru_cache(maxsize=4096)
def unit_in(heading: str) -> str | None:
    """The "days" of "Duration (working days)", of "duration_days" and of "Days needed"."""
    words = words_of(heading)
    while words and not _unit_at_end(words)[0] and words[-1] in WORDS["filler"]:
        words.pop()
    unit = _unit_at_end(words)[0] or next((UNITS[word] for word in words if len(word) > 2 and word in UNITS), None)
    return None if unit == "slot" and len(words) == 1 else unit


TASKS = Vocabulary(section("tasks"), section("weaker"))
SHEETS = Vocabulary(section("sheets"))


def languages_of(headings: Sequence[str]) -> list[str]:
    """Those besides English that have one of these headings."""

    def keys(code: str) -> set[str]:
        listed = (*FILES[code]["tasks"].values(), *FILES[code]["weaker"].values())
        return {folded(each) for text in listed for each in spellings(text)}

    own = {stem for heading in headings for stem, _, _ in _readings(heading[:200])} - keys("en")
    return [code for code in LANGUAGES if own & keys(code)]


def roles_within(heading: str) -> dict[str, int]:
    """The roles of the words in a heading such as "Date work begins", each with its rank."""
    words, roles = words_of(heading), dict[str, int]()
    if WORDS["other"].isdisjoint(words) and WORDS["aside"].isdisjoint(words):
        for phrase in ("".join(words[k : k + count]) for k in range(len(words)) for count in (1, 2, 3)):
            known = TASKS.known.get(phrase) or TASKS.known.get(phrase.removesuffix("s"), {})
            for role, rank in known.items() if len(phrase) > 2 else ():
                roles[role] = min(rank, roles.get(role, rank))
    return roles
