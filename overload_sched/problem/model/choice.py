"""Work that any of several resources can do."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import field, fields
from typing import Annotated, Any, TypeVar

from pydantic import PlainValidator, WithJsonSchema

from overload_sched.errors import InputError, did_you_mean, plural, quoted
from overload_sched.problem.model.fields import Amount, Many, Name, Positive, from_mapping, spelled, validated

T = TypeVar("T")


@validated
class Choice:
    """`count` of the resources `among` each give `units`. A file spells `among` as "from"."""

    among: Many[Name] = field(metadata={"key": "from"})
    count: Positive = 1
    units: Amount = 1

    def __post_init__(self) -> None:
        refuse_twins(self.among)
        if self.count > len(self.among):
            raise InputError(f"{self.count:,} cannot be chosen from {plural(len(self.among), 'resource')}")

    @classmethod
    def skilled(cls, skill: str, skills: Mapping[str, Collection[str]], count: int = 1, units: Amount = 1) -> "Choice":
        """A choice among those who have a skill. `skills` lists each resource's, by its name."""
        held = {name: [own] if isinstance(own, str) else own for name, own in skills.items()}
        if not (able := [name for name, own in held.items() if skill in own]):
            known = {each for own in held.values() for each in own}
            raise InputError(f"nobody has the skill {quoted(skill)}.{did_you_mean(skill, known)}")
        return cls(able, count, units)


def stated(cls: type[T], example: str) -> Callable[[Any], T]:
    """Takes one of our objects, or the same as a file has it."""
    names = {each.metadata.get("key", each.name): each.name for each in fields(cls)}  # type: ignore[arg-type]
    keys = {name: key for key, name in names.items()}

    def parse(given: Any) -> T:
        if isinstance(given, cls):
            return given
        if not isinstance(given, Mapping):
            raise InputError(f"must be an object such as {example}, not {spelled(given)}")
        for key in given:
            if key not in names:
                cure = did_you_mean(key, names) or f" The fields are {', '.join(names)}."
                raise InputError(f"there is no field {quoted(key)}.{cure}")
        try:
            return from_mapping(cls, {names[key]: value for key, value in given.items()})
        except InputError as error:
            raise InputError(error.cause, location=tuple(keys.get(str(at), at) for at in error.location)) from None

    return parse


def refuse_twins(among: Sequence[str]) -> None:
    if len(set(among)) < len(among):
        twice = next(name for index, name in enumerate(among) if name in among[:index])
        raise InputError(f"{quoted(twice)} is named twice", location=("among",))


stated_choice = stated(Choice, '{"from": ["Ann", "Bo"]}')
StatedChoice = Annotated[Choice, PlainValidator(stated_choice), WithJsonSchema({})]


def first_team(choices: Sequence[Choice], wanted: Sequence[Sequence[str]]) -> list[list[str]]:
    """Nobody serves twice. Someone gives way to a later choice only if it could not be filled otherwise."""
    asked_for = [names if isinstance(names, list | tuple) else () for names in wanted] + [()] * len(choices)
    liked = [
        sorted(choice.among, key=lambda name: name not in asked_for[index]) for index, choice in enumerate(choices)
    ]
    serves: dict[str, int] = {}

    def fill(index: int, asked: set[int]) -> bool:
        asked.add(index)
        for name in sorted(liked[index], key=serves.__contains__):
            if name not in serves or (serves[name] not in asked and fill(serves[name], asked)):
                serves[name] = index
                return True
        return False

    for index, choice in enumerate(choices):
        for _ in range(choice.count):
            fill(index, set())
    return [[name for name in choice.among if serves.get(name) == index] for index, choice in enumerate(choices)]
