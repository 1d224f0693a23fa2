"""A random plan, written as anyone might keep it, reads back as that plan or is refused with the cause."""

import csv
import io
import random
import re
from datetime import date, timedelta
from typing import NamedTuple

import openpyxl
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from overload_sched import InputError, Result, read, write
from overload_sched.formats import read_schedule

DAYS = [day for day in (date(2027, 2, 22) + timedelta(days=k) for k in range(90)) if day.weekday() < 5]
PEOPLE = ["Ann Lee", "Bo", "Inès", "Jürgen Roth", "O'Neil"]
# Headings for the name, the ID, people, start, finish, due date, duration, links and a number that is no load;
# then the words for "and", for days and for hours, and the months from February to May.
LANGUAGES = [
    "Task/Activity name/What;ID/No./Task #;Owner/Assigned to/Who/Resources;Start/Planned start date/From;"
    "Finish/End date/To;Due date;Duration/Est. duration;Depends on/Predecessor(s);Budget/Story points;"
    "and;days;hours;February/March/April/May",
    "Aufgabe/Vorgangsname;Nr.;Verantwortlich/Zuständig/Wer;Beginn/Geplanter Start/Von;Ende/Enddatum/Bis;Fällig am;"
    "Dauer/Geschätzte Dauer;Vorgänger;Kosten/Priorität;und;Tage;Std.;Februar/März/April/Mai",
    "Tâche/Nom de l'activité;N°;Responsable/Assigné à/Qui;Début/Date de début prévue;Fin/Date de fin;Échéance;"
    "Durée/Durée estimée;Antécédents/Dépend de;Coût/Priorité;et;jours;heures;février/mars/avril/mai",
    "Tarea/Actividad;Nº/Código;Responsable/Asignado a;Inicio/Fecha de inicio;Fin/Fecha de finalización;Fecha límite;"
    "Duración/Duración prevista;Predecesoras;Presupuesto;y;días;horas;febrero/marzo/abril/mayo",
    "Tarefa/Atividade;ID;Responsável/Atribuído a;Início/Data de início;Término/Data de término;Prazo final;"
    "Duração;Predecessoras;Custo;e;dias;horas;fevereiro/março/abril/maio",
    "Attività/Nome attività;N.;Responsabile/Assegnato a;Inizio/Data di inizio;Fine/Data fine;Scadenza;"
    "Durata/Durata prevista;Predecessori;Costo;e;giorni;ore;febbraio/marzo/aprile/maggio",
    "Taak/Activiteit;Nr;Verantwoordelijke/Wie/Toegewezen aan;Begindatum/Geplande start;Einddatum/Eind;Vervaldatum;"
    "Duur/Doorlooptijd;Voorgangers;Kosten;en;dagen;uur;februari/maart/april/mei",
]
ROLES = [
    "name",
    "id",
    "people",
    "start",
    "finish",
    "due",
    "duration",
    "links",
    "noise",
    "and",
    "days",
    "hours",
    "months",
]
SPELLINGS = [
    *("%Y-%m-%d", "%Y/%m/%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%d-%b-%y", "%a %m/%d/%y", "%b %d, %Y", "%Y%m%d"),
    *("%d/%b/%y 12:00 AM", "%Y-%m-%dT00:00:00Z", "%d {month} %Y", "{day}/{number}/%y", "{serial}", "typed"),
]


class Task(NamedTuple):
    start: int
    days: int
    people: list[str]
    after: list[int]


def some_plan(draw):
    tasks = []
    for _ in range(draw.randint(2, 7)):
        after = [k for k in range(len(tasks)) if draw.random() < 0.3]
        start = max([draw.randrange(12), *(tasks[k].start + tasks[k].days for k in after)])
        tasks.append(Task(start, draw.randint(1, 6), draw.sample(PEOPLE, draw.choice([1, 1, 2, 3])), after))
    return tasks


class Flaw(NamedTuple):
    """`slip` is the role whose cell is off in the row of task `at`, and `unknown` one whose heading nobody knows."""

    slip: str = ""
    at: int = -1
    unknown: str = ""
    idle: bool = False


IDLE = {
    "Remarks": lambda draw: draw.choice(["", "ask first", "see the drawing, page 2"]),
    "Priority": lambda draw: draw.randint(1, 3),
    "Created": lambda draw: f"2027-01-{draw.randint(13, 28)}",
    "Category": lambda draw: draw.choice(["Civil", "Electrical"]),
    "Cost (EUR)": lambda draw: draw.randrange(0, 101, 50),
    "Reviewer": lambda draw: draw.choice(PEOPLE),
    "Xyzzy": lambda draw: "",
    "Plugh": lambda draw: f"R-{draw.randrange(900)}",
}


def rows_of(tasks, draw, flaw, *, typed):
    words = dict(zip(ROLES, (each.split("/") for each in draw.choice(LANGUAGES).split(";")), strict=True))
    spelling = draw.choice(SPELLINGS[: None if typed else -1])
    times = draw.choice(
        [
            ["start", "finish"],
            ["start", "due"],
            ["start", "duration"],
            ["finish", "duration"],
            ["start", "finish", "duration"],
        ]
    )
    times = ["start", "finish", "duration"] if flaw.slip else times  # else nothing could show it
    roles = ["name", "people", "links", *times, *draw.sample(["id", "noise"], draw.randint(0, 2))]
    roles += ["progress"] * (flaw.unknown == "progress") + draw.sample(sorted(IDLE), draw.randint(1, 4) * flaw.idle)
    draw.shuffle(roles)
    unit = draw.choice(["", "days", "heading", *["hours", "calendar"] * (len(times) == 3)])
    joint = draw.choice([", ", "; ", " & ", " / ", f" {words['and'][0]} ", "rows"])
    refer = draw.choice(["T{}", "{}"]) if "id" in roles else "Job {}"

    def day(index):
        moment = DAYS[index]
        parts = {"month": words["months"][moment.month - 2], "day": moment.day, "number": moment.month}
        serial = (moment - date(1899, 12, 30)).days
        return moment if spelling == "typed" else moment.strftime(spelling.format(**parts, serial=serial))

    def cells(k, task):
        off = {flaw.slip: draw.choice([1, 3, 7])} if k == flaw.at else {}
        task = task._replace(days=task.days + off.get("duration", 0))
        last = task.start + task.days - 1
        lengths = {
            "days": f"{task.days} {words['days'][0]}",
            "hours": 8 * task.days,
            "calendar": (DAYS[last] - DAYS[task.start]).days + 1,
        }
        return {
            **{"name": f"Job {k + 1}", "id": refer.format(k + 1), "noise": draw.randint(1, 900)},
            **{
                "start": day(task.start + off.get("start", 0)),
                "finish": day(last - off.get("duration", 0) + off.get("finish", 0)),
                "progress": 0 if k else 100,
                **{heading: cell(draw) for heading, cell in IDLE.items()},
                "due": day(last),
                "duration": lengths.get(unit, task.days),
            },
            "links": draw.choice([", ", ";"]).join(refer.format(each + 1) for each in task.after),
        }

    case = draw.choice([str, str, str.upper, str.lower])
    headings = {role: case(draw.choice(words.get(role, [role]))) for role in roles}
    headings |= {flaw.unknown: draw.choice(["Sarake", "Hasábok", "X7"])} if flaw.unknown in roles else {}
    if unit == "heading" and "duration" in roles:
        headings["duration"] += f" ({words['days'][0]})"
    rows = [
        *draw.choice([[], [["Spring plan"], []], [["Plan:", "Spring"], ["Printed", "2027-01-05"]]]),
        list(headings.values()),
    ]
    for k, task in enumerate(tasks):
        if draw.random() < 0.15:
            rows += [[""] * len(roles), [f"Part {k}" if role == "name" else "" for role in roles]]
        stated = cells(k, task)
        for people in task.people if joint == "rows" else [joint.join(task.people)]:
            rows.append([people if role == "people" else stated[role] for role in roles])
    return rows


def saved(tasks, draw, folder, flaw):
    if draw.random() < 0.2:
        book = openpyxl.Workbook()
        for row in rows_of(tasks, draw, flaw, typed=True):
            book.active.append([None if cell == "" else cell for cell in row])
        book.save(folder / "plan.xlsx")
        return folder / "plan.xlsx"
    text = io.StringIO()
    csv.writer(text, delimiter=draw.choice(",;\t|")).writerows(rows_of(tasks, draw, flaw, typed=False))
    (folder / "plan.csv").write_bytes(text.getvalue().encode(draw.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"])))
    return folder / "plan.csv"


def tasks_in(problem):
    first = DAYS.index(problem.calendar.start)
    number = {activity.name: k for k, activity in enumerate(problem.activities)}
    assert problem.calendar.slot == "day"
    assert all(units == 1 for each in problem.activities for units in each.demand.values())
    return [
        Task(
            first + each.planned,
            each.duration,
            list(each.demand),
            [number[link.before] for link in problem.precedences if link.after == each.name],
        )
        for each in problem.activities
    ]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("any-layout")


@settings(max_examples=80)
@given(st.integers(0, 10**9))
@example(2034)  # only a link shows the order of its dates, and no longer does once they move
def test_a_plan_in_any_layout_reads_back_and_takes_its_new_dates(folder, seed):
    draw = random.Random(seed)
    path = saved(tasks := some_plan(draw), draw, folder, Flaw(idle=draw.random() < 0.5))
    try:
        problem = read(path, horizon="2027-05-21")
    except InputError as error:
        assert "is ambiguous. Pass --date-order" in error.cause
        return
    assert tasks_in(problem) == tasks
    assert all(re.search("as the list shows|one row alone", doubt) for doubt in problem.origin.plan.inexact)

    shifts = [draw.choice([0, 1, 3]) for _ in tasks]
    starts = {each.name: each.planned + shift for each, shift in zip(problem.activities, shifts, strict=True)}
    result = Result(problem=problem, status="feasible", cost=1, lower_bound=0, starts=starts)
    kept = folder / f"kept{path.suffix}"
    assert write(result, kept, keep_layout=True) == []
    assert read_schedule(kept, problem).starts == starts
    moved = tasks_in(read(kept, horizon="2027-05-21", date_order=problem.origin.plan.source.date_order))
    assert [task[1:] for task in moved] == [task[1:] for task in tasks]


@settings(max_examples=80)
@given(st.integers(0, 10**9), st.sampled_from(["start", "finish", "duration"]))
def test_a_slip_in_one_row_is_named_and_changes_no_other(folder, seed, role):
    draw = random.Random(seed)
    tasks = some_plan(draw)
    flaw = Flaw(role, draw.randrange(len(tasks)), idle=draw.random() < 0.5)
    try:
        problem = read(saved(tasks, draw, folder, flaw), horizon="2027-05-21")
    except InputError as error:
        assert "is ambiguous. Pass --date-order" in error.cause
        return
    doubts = " ".join(problem.origin.plan.inexact)
    if "as the list shows" not in doubts:
        changed = [k for k, task in enumerate(tasks_in(problem)) if task != tasks[k]]
        assert not changed or "Job" in doubts
        assert len(tasks) < 4 or (changed in ([], [flaw.at]) and (not changed or f"Job {flaw.at + 1}," in doubts))


@settings(max_examples=80)
@given(st.integers(0, 10**9), st.sampled_from(["people", "links", "progress", "start", "finish", "due", "duration"]))
def test_a_telling_column_under_an_unknown_heading_is_used_or_named(folder, seed, role):
    draw = random.Random(seed)
    path = saved(tasks := some_plan(draw), draw, folder, Flaw(unknown=role, idle=draw.random() < 0.5))
    try:
        problem = read(path, horizon="2027-05-21")
    except InputError as error:
        assert re.search("--(column|date-order|ideal)|duplicate", error.cause)
        return
    if not any(re.search("--column|one day|as the list shows", doubt) for doubt in problem.origin.plan.inexact):
        assert role != "progress"
        assert tasks_in(problem) == tasks
