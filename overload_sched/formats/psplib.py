"""The benchmark formats: Patterson (.rcp), PSPLIB's own (.sm, .mm) and ProGen/max (.sch)."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from overload_sched.errors import InputError, Location, plural, quoted
from overload_sched.formats.decoding import lines_of, read_text
from overload_sched.plans.draft import Draft
from overload_sched.plans.model.question import Question
from overload_sched.problem.model import limits

Line = tuple[int, str]
_NUMBER = re.compile(r"[-+]?[0-9]{1,30}")
_HEADINGS = ("PROJECT INFORMATION", "PRECEDENCE RELATIONS", "REQUESTS/DURATIONS", "RESOURCEAVAILABILITIES")


class _Numbers:
    """The numbers of some lines, taken one at a time by what each should be."""

    def __init__(self, lines: Iterable[Line], extent: str = "file", line: int = 1) -> None:
        self._words = ((number, word[0]) for number, text in lines for word in re.finditer(r"[^\s\[\]]+", text))
        self._extent = extent
        self.line = line

    @property
    def place(self) -> str:
        return f"line {self.line}"

    def take(self, what: str, low: int = 0, high: int = limits.MAGNITUDE) -> int:
        self.line, word = next(self._words, (self.line, ""))
        if not word:
            raise InputError(f"the {self._extent} ends before {what}. The file may be cut short", self.place)
        if not _NUMBER.fullmatch(word):
            raise InputError(f"{what} must be a whole number, not {quoted(word)}", self.place)
        if not low <= (value := int(word)) <= high:
            allowed = f"{low:,}" if low == high else f"from {low:,} to {high:,}"
            raise InputError(f"{what} must be {allowed}, not {value:,}", self.place)
        return value

    def end(self, last: str) -> None:
        self.line, word = next(self._words, (self.line, ""))
        if word:
            raise InputError(f"{quoted(word)} follows {last}, where the {self._extent} should end", self.place)


class _Rows:
    """The lines of a file or a section, where each line is one record."""

    def __init__(self, lines: Sequence[Line], extent: str = "file", line: int = 1) -> None:
        self._lines = iter(lines)
        self._extent = extent
        self._last = lines[-1][0] if lines else line

    def take(self, what: str) -> _Numbers:
        if (line := next(self._lines, None)) is None:
            raise InputError(f"the {self._extent} ends before {what}. The file may be cut short", f"line {self._last}")
        return _Numbers([line], "line", line[0])

    def end(self, last: str) -> None:
        _Numbers(self._lines, self._extent).end(last)


class _Project:
    """Gathers a project. The `others`, which are not renewable, are budgets."""

    def __init__(self, renewable: int, others: int = 0) -> None:
        self.names = [f"R{k + 1}" for k in range(renewable)]
        self.others = others
        self.budgets: dict[str, int] = {}
        self.deadline: int | None = None  # only a resource investment problem has one
        self.resources: list[dict[str, Any]] = []
        self.activities: list[dict[str, Any]] = []
        self.links: list[dict[str, Any]] = []
        self.places: dict[Location, str] = {}

    def take_capacities(self, numbers: _Numbers) -> None:
        for index, name in enumerate(self.names):
            if self.deadline is None:
                self.resources.append({"name": name, "ideal": numbers.take(f"the capacity of {name}")})
            else:
                self.resources.append({"name": name, "ideal": 0, "weight": numbers.take(f"the unit cost of {name}")})
            self.places["resources", index] = f"{numbers.place}, {name}"
        self.budgets = {f"N{k + 1}": numbers.take("the budget of a non-renewable resource") for k in range(self.others)}

    def take_way(self, numbers: _Numbers, job: int) -> dict[str, Any]:
        duration = numbers.take(f"the duration of job {job}")
        demand = {name: amount for name in self.names if (amount := numbers.take(f"job {job}'s demand for {name}"))}
        spent = [numbers.take(f"job {job}'s demand for a non-renewable resource") for _ in range(self.others)]
        return {"duration": duration, "demand": demand, "spends": {f"N{k}": n for k, n in enumerate(spent, 1) if n}}

    def take_successors(self, numbers: _Numbers, job: int, first: int, last: int) -> list[dict[str, Any]]:
        count = numbers.take(f"the number of job {job}'s successors", high=limits.PRECEDENCES - len(self.links))
        links: list[dict[str, Any]] = [
            {"before": str(job), "after": str(numbers.take(f"a successor of job {job}", first, last))}
            for _ in range(count)
        ]
        self.links += links
        return links

    def add(self, job: int, ways: list[dict[str, Any]]) -> None:
        self.activities.append({"name": str(job), **(ways[0] if len(ways) == 1 else {"modes": ways})})


def read(path: Path, options: Question) -> Draft:
    notes: list[str] = []
    text = read_text(path, options.encoding, notes)
    lines = [(number, line) for number, line in enumerate(lines_of(text), 1) if line.strip()]
    project = {".rcp": _patterson, ".sch": _progen_max}.get(path.suffix.lower(), _psplib)(lines)
    data: dict[str, Any] = {
        "resources": project.resources,
        "activities": project.activities,
        "precedences": project.links,
    }
    data["budgets"] = project.budgets
    draft = Draft(data, notes, project.places, critical_path_horizon=True, counts_slots=True, named_after_file=True)
    if project.deadline is not None:
        draft.data["horizon"], draft.goal = project.deadline, "peak"
        notes.append(
            f"This is a resource investment problem, with a deadline of {project.deadline:,}. Its last row holds unit "
            "costs, which are the weights, and every ideal is 0."
        )
    return draft


def _patterson(lines: list[Line]) -> _Project:
    numbers = _Numbers(lines)
    jobs = numbers.take("the number of jobs", high=limits.ACTIVITIES)
    project = _Project(numbers.take("the number of resources", high=limits.RESOURCES))
    project.take_capacities(numbers)
    for job in range(1, jobs + 1):
        project.add(job, [project.take_way(numbers, job)])
        project.take_successors(numbers, job, 1, jobs)
    numbers.end(f"the last of {plural(jobs, 'job')}")
    return project


def _progen_max(lines: list[Line]) -> _Project:
    """Jobs count from 0, the source. Each lag runs from start to start."""
    rows = _Rows(lines)
    sizes = rows.take("the sizes")
    last = sizes.take("the number of jobs", high=limits.ACTIVITIES - 2) + 1
    project = _Project(sizes.take("the number of resources", high=limits.RESOURCES))
    for _ in lines[0][1].split()[2:4]:
        project.others += sizes.take("the number of non-renewable resources", high=limits.RESOURCES)
    if len(lines[0][1].split()) > 4:
        project.deadline = sizes.take("the deadline", 1, limits.HORIZON)
    sizes.end("the sizes")
    for job in range(last + 1):
        row = rows.take(f"the successors of job {job}")
        row.take("the job's number", job, job)
        if row.take(f"the number of job {job}'s modes", 1) > 1:
            raise InputError("the job has several modes, and lags that depend on modes are not modelled", row.place)
        for link in project.take_successors(row, job, 0, last):
            link |= {"type": "SS", "lag": row.take(f"a lag of job {job}", -limits.MAGNITUDE)}
        row.end(f"the lags of job {job}")
    for job in range(last + 1):
        project.add(job, _take_modes(project, rows, job, 1))
    _take_last_row(project, rows)
    return project


def _psplib(lines: list[Line]) -> _Project:
    jobs = _stated(lines, "jobs", limits.ACTIVITIES)
    kinds = [_stated(lines, kind, limits.RESOURCES) for kind in ("renewable", "nonrenewable", "doubly constrained")]
    project = _Project(kinds[0], sum(kinds[1:]))
    links, requests, capacities = (_section(lines, heading) for heading in _HEADINGS[1:])
    release = 0
    if any(_title(text) == _title(_HEADINGS[0]) for _, text in lines):  # MMLIB has no such section
        about = _section(lines, _HEADINGS[0])
        row = about.take("the project's line")
        *_, release = (row.take(what) for what in ("the project's number", "its number of jobs", "its release date"))
        about.end("the first project")
    counts = []
    for job in range(1, jobs + 1):
        row = links.take(f"the successors of job {job}")
        row.take("the job's number", job, job)
        counts.append(row.take(f"the number of job {job}'s modes", 1))
        project.take_successors(row, job, 1, jobs)
        row.end(f"the successors of job {job}")
    links.end(f"the last of {plural(jobs, 'job')}")
    for job, count in enumerate(counts, 1):
        project.add(job, _take_modes(project, requests, job, count))
        project.activities[-1]["release"] = release
    requests.end(f"the last of {plural(jobs, 'job')}")
    _take_last_row(project, capacities)
    if not lines[-1][1].lstrip().startswith("*"):
        cause = "the file must end with a line of asterisks. It may be cut short, or have something appended"
        raise InputError(cause, f"line {lines[-1][0]}")
    return project


def _take_modes(project: _Project, rows: _Rows, job: int, count: int) -> list[dict[str, Any]]:
    ways = []
    for mode in range(1, count + 1):
        row = rows.take(f"the duration of job {job}")
        if mode == 1:
            row.take("the job's number", job, job)
        row.take(f"the number of job {job}'s mode", mode, mode)
        ways.append(project.take_way(row, job))
        row.end(f"the demands of job {job}")
    return ways


def _take_last_row(project: _Project, rows: _Rows) -> None:
    if project.names or project.others:
        row = rows.take("the capacities")
        project.take_capacities(row)
        row.end("the capacities")
    rows.end("the capacities")


def _stated(lines: list[Line], label: str, high: int) -> int:
    for number, text in lines:
        name, colon, figure = text.partition(":")
        if colon and name.lstrip(" \t-").lower().startswith(label):
            return _Numbers([(number, figure)], "line", number).take(f'the count of "{label}"', high=high)
    raise InputError(f'no line gives the count of "{label}". The file may be cut short, or not be in PSPLIB format')


def _title(text: str) -> str:
    return "".join(text.upper().split()).removesuffix(":")


def _section(lines: list[Line], heading: str) -> _Rows:
    """The lines between a heading's column titles and the next heading."""
    titles = set(map(_title, _HEADINGS))
    first = next((k for k, (_, text) in enumerate(lines) if _title(text) == _title(heading)), None)
    if first is None:
        raise InputError(f"the file ends without a section {heading}. It may be cut short", f"line {lines[-1][0]}")
    body = []
    for line in lines[first + 2 :]:
        if _title(line[1]) in titles - {_title(heading)}:
            break
        if line[1].strip().strip("*-"):
            body.append(line)
    return _Rows(body, f"section {heading}", lines[first][0])
