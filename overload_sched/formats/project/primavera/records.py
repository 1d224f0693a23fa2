"""What editing a Primavera file needs of it, whether it is XER or XML. Fields go by their names in the XML."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from typing import Any, Protocol

Value = str | int | float | datetime


class Record(Protocol):
    @property
    def key(self) -> Any:
        """That tells an activity from the others."""

    def get(self, name: str) -> str:
        """Empty if the field is, or if there is none."""

    def put(self, name: str, value: Value) -> None: ...


class Document(Protocol):
    def projects(self) -> Mapping[str, Record]: ...

    def activities(self) -> Iterable[tuple[str, str, Record, Sequence[Record]]]:
        """Each with its project's name, its ID and its assignments."""

    def links(self) -> Iterable[tuple[tuple[str, str], tuple[str, str], str, Record]]:
        """Each with the project and the ID of its two activities, and its type."""

    def limits(self, resource: int) -> Sequence[Record]:
        """Those that say how much of a resource there is, each from some date on."""

    def shifts(self) -> Iterable[Mapping[str, str]]:
        """For each pattern of shifts: the hour at which each of its periods starts, by that period's number."""

    def barred(self) -> set[int]:
        """The resources that are marked as not to be levelled."""

    def numbers(self) -> tuple[set[int], set[int]]:
        """Those of the resources, and those of the roles."""

    def renumber_roles(self, offset: int) -> None: ...

    def copy(self, assignment: Any) -> Record:
        """Adds an assignment like this one."""

    def texts(self, field: str) -> Mapping[Any, str]:
        """Of the activities' user field of that name, by the record's `key`."""

    def put_texts(self, field: str, texts: Mapping[Any, str]) -> None:
        """In place of all that it has."""

    def serialise(self) -> bytes: ...


def moment_in(record: Record, name: str) -> datetime | None:
    try:
        return datetime.fromisoformat(record.get(name)).replace(tzinfo=None)
    except ValueError:
        return None


def number_in(record: Record, name: str) -> float | None:
    try:
        return float(record.get(name).replace(",", "."))
    except ValueError:
        return None


def update(record: Record, **fields: Value) -> None:
    """Sets those of the fields that have a value."""
    for name, value in fields.items():
        if record.get(name):
            record.put(name, value)


def scale(record: Record, factor: float, *names: str) -> None:
    for name in names:
        if (value := number_in(record, name)) is not None:
            record.put(name, value * factor)


def spelled(value: str | float, mark: str = ".") -> str:
    return f"{value:.6f}".rstrip("0").rstrip(".").replace(".", mark) if isinstance(value, float) else str(value)
