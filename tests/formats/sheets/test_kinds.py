"""Lists of each kind that people keep. A task is spelled name@start+duration:people, in slots."""

import re
from datetime import date

import numpy as np
import pandas as pd
import pytest

from overload_sched import InputError, Problem, read, solve
from overload_sched.formats.sheets.reading import survey
from overload_sched.formats.sheets.words import FILES, LANGUAGES, TASKS
from overload_sched.plans.model.question import Question


def spelled(problem):
    def people(activity):
        named = [name if units == 1 else f"{name}*{units}" for name, units in activity.demand.items()]
        return ",".join([*named, *("|".join(choice.among) for choice in activity.choices)])

    tasks = [f"{each.name}@{each.planned}+{each.duration}:{people(each)}" for each in problem.activities]
    return " ".join([*tasks, *(f"{link.before}>{link.after}" for link in problem.precedences)])


def inexact(problem):
    return " ".join(problem.origin.plan.inexact)


KINDS = {
    "three columns": ("Task,Owner,Dates // a,Ann,D1 - D3 // b,Ann,2 Mar 2027 to 8 Mar 2027", "a@0+3:Ann b@1+5:Ann"),
    "ranges that share a month": (
        'Task,Owner,When // a,Ann,1-3 March 2027 // b,Ann,"Mar 2 - 4, 2027" // c,Bo,08.03.-09.03.2027',
        "a@0+3:Ann b@1+3:Ann c@5+2:Bo",
    ),
    "ranges under Due": ("Task,Owner,Due // a,Ann,D1 - D3 // b,Ann,D2 - D2", "a@0+3:Ann b@1+1:Ann"),
    "a weekday last": ("Task,Owner,Start,End // a,Ann,D1 (Mon),D2 (Tue)", "a@0+2:Ann"),
    "whole hours": ("Task,Owner,Start,End // a,Ann,D1 9am,D1 11am", "a@1+2:Ann"),
    "loose lengths": (
        "Task,Owner,Start,Duration // a,Ann,D1,~2d // b,Ann,D1,1½ days // c,Ann,D1,half a day // d,Ann,D1,P1DT4H",
        "a@0+16:Ann b@0+12:Ann c@0+4:Ann d@0+12:Ann",
    ),
    "hours a day": ("Task,Owner,Dates,Hours per day // a,Ann,D1 - D2,4 // b,Ann,D2,8", "a@0+2:Ann*0.5 b@1+1:Ann"),
    "subtasks": (
        "Task,Subtask,Owner,Dates // Roof,a,Ann,D1 - D2 // Roof,b,Ann,D2 // Wall,c,Bo,D3",
        "a@0+2:Ann b@1+1:Ann c@2+1:Bo",
    ),
    "a count before a trade": ("Task,Who,Dates // a,2 fitters,D1 // b,fitter,D2", "a@0+1:fitters*2 b@1+1:fitters"),
    "mentions and remarks": (
        "Task,Owner,Dates // a,@Ann @Bo,D1 // b,Ann (lead) with Bo?,D2 // c,either Ann or Bo,D3",
        "a@0+1:Ann,Bo b@1+1:Ann,Bo c@2+1:Ann|Bo",
    ),
    "links in words": ("No,Task,Owner,Dates,After // 1,a,Ann,D1,Start // 2,b,Ann,D2,Task 1", "a@0+1:Ann b@1+1:Ann a>b"),
    "states in more words": (
        "Task,Owner,Dates,Status // a,Ann,D1,3 - Completed // b,Ann,D2,Done (late) // c,Ann,D3,Not completed",
        "a@0+1: b@1+1: c@2+1:Ann",
    ),
    "a day each": ("Date,What,Who // D1,a,Ann // D3,b,Ann", "a@0+1:Ann b@2+1:Ann"),
    "a rota": ("Date,Start,End,Activity,Who // D1,09:00,10:30,a,Ann // D2,13:00,14:00,b,Bo", "a@2+3:Ann b@24+2:Bo"),
    "office hours": ("Task,Owner,Start,End // a,Ann,D1 09:00,D2 17:30", "a@0+2:Ann"),
    "finish and duration": ("Task,Owner,End,Days // a,Ann,D5,3 // b,Ann,D9,1w", "a@0+3:Ann b@0+5:Ann"),
    "weeks by number": ("Task,Owner,Start week,End week // a,Ann,1,2 // b,Ann,2,2", "a@0+10:Ann b@5+5:Ann"),
    "six days a week": ("Task,Owner,Start,End,Days // a,Ann,D4,D6,3 // b,Ann,D5,D9,4", "a@0+3:Ann b@1+4:Ann"),
    "seven days a week": ("Task,Owner,Start,End,Days // a,Ann,D6,D7,2 // b,Ann,D5,D9,5", "a@1+2:Ann b@0+5:Ann"),
    "end less start": ("Task,Owner,Start,End,Days // a,Ann,D1,D4,3 // b,Ann,D4,D9,5", "a@0+3:Ann b@3+3:Ann"),
    "due less start": ("Task,Owner,Start,Due,Days // a,Ann,D1,D4,3 // b,Ann,D4,D9,5", "a@0+3:Ann b@3+3:Ann"),
    "bare weeks": ("Task,Owner,Start,End,Duration // a,Ann,D1,D12,2 // b,Ann,D8,D12,1", "a@0+10:Ann b@5+5:Ann"),
    "hours are work": ("Task,Owner,Start,End,Hours // a,Ann & Bo,D1,D4,16", "a@0+4:Ann*0.25,Bo*0.25"),
    "work alone": ("Task,Owner,Start,Effort (h) // a,Ann & Bo,D1,6 // b,Bo,D2,2", "a@0+3:Ann,Bo b@8+2:Bo"),
    "hours in a day": ("Date,Task,Owner,Hours // D1,a,Ann,2 // D1,b,Ann,4", "a@0+1:Ann*0.25 b@0+1:Ann*0.5"),
    "who is responsible": ("Task,Date,Ann,Bo // a,D1,R,A // b,D1,C,R/A", "a@0+1:Ann b@0+1:Bo"),
    "a column for each level": (
        "Title 1,Title 2,Title 3,Owner,Dates // s,,,Bo,D1 // ,t,,Bo,D1 // ,,a,Ann,D1 // ,b,,Bo,D2",
        "a@0+1:Ann b@1+1:Bo",
    ),
    "numbers that start again": (
        "No,Task,Owner,Date // 1,a,Ann,D1 // 2,b,Ann,D2 // 1,c,Bo,D1",
        "a@0+1:Ann b@1+1:Ann c@0+1:Bo",
    ),
    "Turkish": ("Görev;Sorumlu;Başlangıç;Süre // a;Ayşe;1 Mart 2027;3 gün", "a@0+3:Ayşe"),
    "Chinese": ("任务名称,负责人,开始日期,工期 // a,张三、李四,2027年3月1日,2天", "a@0+2:张三,李四"),
    "half days in a chain": (
        "ID,Task,Owner,Start,Duration,After // 1,a,Ann,D1,0.5d, // 2,b,Ann,D1,1d,1",
        "a@0+4:Ann b@4+8:Ann a>b",
    ),
    "minutes": ("Task,Owner,Start,Time // a,Ann,D1,45 min // b,Ann,D1,1h 30m", "a@0+3:Ann b@0+6:Ann"),
    "decimal commas": ("Task;Owner;Start;Days // a;Ann;D1;1,125 // b;Ann;D1;0,5", "a@0+9:Ann b@0+4:Ann"),
    "finishes settle the order": (
        "Task,Owner,Start,End,Days // a,Ann,01/03/2027,02/03/2027,2 // b,Ann,02/03/2027,04/03/2027,3",
        "a@0+2:Ann b@1+3:Ann",
    ),
    "one of three": ('Task,Owner,Date // a,"Ann, Bo or Cy",D1 // b,Anyone,D1', "a@0+1:Ann|Bo|Cy b@0+1:Ann|Bo|Cy"),
    "no spaces, no split": (
        "Task,Owner,Date // a,R&D,D1 // b,TBD,D1 // c,Ann (50%),D1",
        "a@0+1:R&D*2 b@0+1: c@0+1:Ann",
    ),
    "surnames first": ('Task,Owner,Date // a,"Lee, Ann; Ray, Bo",D1', "a@0+1:Lee, Ann,Ray, Bo"),
    "addresses": (
        "Task,Owner,Date // a,Léa Roy,D1 // b,lea.roy@x.org,D1 // c,LEA ROY <l@x.org>,D1 // d,ditto,D1",
        "a@0+1:Léa Roy b@0+1:Léa Roy c@0+1:Léa Roy d@0+1:Léa Roy",
    ),
    "numbered columns": ("Task,Resource 1,Resource 2,Date // a,Ann,Bo,D1", "a@0+1:Ann,Bo"),
    "allocation": ("Task,Owner,Allocation,Date // a,Ann,50,D1 // b,Ann,100,D1", "a@0+1:Ann*0.5 b@0+1:Ann"),
    "name beside task": ("Name,Task,From,To // Ann,a,D1,D2 // Ann,b,D1,D3", "a@0+2:Ann b@0+3:Ann"),
    "crosses": ("Task,Date,Ann,Bo // a,D1,x, // b,D1,x,x", "a@0+1:Ann b@0+1:Ann,Bo"),
    "people below the first": ("Task,Owner,Start,End // a,Ann,D1,D2 // ,Bo,, // b,Bo,D1,D1", "a@0+2:Ann,Bo b@0+1:Bo"),
    "numbers beside an owner": ("Task,Owner,Date,Impact,Foo,W1,W2,W3 // a,Ann,D1,3,4,1,1,", "a@0+1:Ann"),
    "the same task again": ("Task,Owner,Date // a,Ann,D1 // a,Ann,D8", "a (row 2)@0+1:Ann a (row 3)@5+1:Ann"),
    "a template": (
        "Plan,,, // ,Start:,D1, // "
        "Task,Owner,Start,End // One,,, // a,Ann,D1,D2 // Two,,, // a,Bo,D1,D2 // b,,date,date",
        "a (One)@0+2:Ann a (Two)@0+2:Bo",
    ),
    "rows that sum up": (
        "Task,Owner,Start,End // s,,D1,D5 // a,Ann,D1,D3 // b,Ann,D3,D5 // ,,D1,D5 // c,Bo,D8,D8",
        "a@0+3:Ann b@2+3:Ann c@5+1:Bo",
    ),
    "dotted IDs": (
        "ID,Task,Owner,Start,End // 1,s,Bo,D1,D3 // 1.1,a,Ann,D1,D1 // 1.2,b,Bo,D2,D3",
        "a@0+1:Ann b@1+2:Bo",
    ),
    "planned and actual": (
        "Task,Owner,Planned,,Baseline, // ,,Start,End,Start,End // a,Ann,D1,D2,D8,D12",
        "a@0+2:Ann",
    ),
    "subtasks under their own headings": (
        "Name,Subitems,Person,Start,End // a,b,Ann,D1,D3 // Subitems,Name,Owner,Date, // ,b,Bo,D2, // c,,Ann,D2,D2",
        "a@0+3:Ann b@1+1:Bo c@1+1:Ann",
    ),
    "several columns of links": (
        "Issue key,Summary,Assignee,Start date,Due date,Inward issue link (Blocks),Inward issue link (Blocks) // "
        "W-1,a,Ann,D1,D1,, // W-2,b,Ann,D1,D1,, // W-3,c,Bo,,D2,W-1,W-2",
        "a@0+1:Ann b@0+1:Ann c@1+1:Bo a>c b>c",
    ),
    "the sheet's own row numbers": (
        "Task,Owner,Date,After // a,Ann,D1, // b,Ann,D2,2 // c,Ann,D3,3",
        "a@0+1:Ann b@1+1:Ann c@2+1:Ann a>b b>c",
    ),
    "states": (
        "Task,Owner,Start,End,Status // a,Ann,D1,D2,Erledigt // b,Ann,D2,D5,En cours // c,Ann,D1,D1,Cancelled",
        "a@0+2: b@2+3:Ann",
    ),
    "long headings": (
        "Description of work,Who is responsible?,Date work begins,Aantal dagen,Must follow task // "
        "a,Ann,D1,2, // b,Bo,D3,1,a",
        "a@0+2:Ann b@2+1:Bo a>b",
    ),
    "headings run together": ("TASKNAME,OWNER,STARTDATE,BESTCASEHOURS,EXPECTEDHOURS // a,Ann,D1,1,2", "a@0+2:Ann"),
    "the heading gives the order": ("Task,Owner,Start (MM/DD/YYYY),Days // a,Ann,03/05/2027,2", "a@0+2:Ann"),
    "phases": ("Phase,Task,Owner,Date // I,a,Ann,D1 // II,a,Bo,D1", "a (I)@0+1:Ann a (II)@0+1:Bo"),
    "actual dates": ("Task,Owner,Start,End // a,Ann,D1 A,D2 A // b,Ann,D2 A,D4", "a@0+2: b@2+2:Ann"),
    "full names": (
        "Task,Owner,Date // a,Ann Lee/Bo Ray,D1 // b,R&D team/ Cy,D1",
        "a@0+1:Ann Lee,Bo Ray b@0+1:R&D team,Cy",
    ),
    "formulas that nothing needs": ("Task,Owner,Start,End,Days // s,,=MIN(C3),=D3, // a,Ann,D1,=C3+E3,2", "a@0+2:Ann"),
    "a third done": ("Task,Owner,Start,Days,Progress // a,Ann,D1,3,0.33", "a@1+2:Ann"),
}


@pytest.mark.parametrize("kind", KINDS)
def test_a_list_is_read_exactly_with_no_option(plain, kind):
    rows, expected = KINDS[kind]
    problem = plain(rows)
    assert (spelled(problem), inexact(problem)) == (expected, "")


@pytest.mark.parametrize(
    ("rows", "expected", "doubt"),
    [
        (
            "Sz;Feladat;Felelős;Kezdés;Vége;Nap;Ár // 1;a;Jan;D1;D3;3;200 // 2;b;Jan;D2;D3;2;50",
            "a@0+3:Jan b@1+2:Jan",
            '"Felelős" was taken for people',
        ),
        ("Task,Owner,Start,End // a,Ann,D1,D2 // b,Ann,,", "a@0+2:Ann", 'neither dates nor a duration: 1 task ("b")'),
        ("Task,Owner,Start,End // a,Ann,D1,D2 // b,Ann,D6,D7", "a@0+2:Ann b@5+0:Ann", "outside the working time"),
        ("Task,Owner,Date // a,Ann/Bo,D1 // b,Ann & Bo,D1", "a@0+1:Ann/Bo b@0+1:Ann,Bo", "no spaces part them"),
        ("Task,Owner,Start,Days // a,Ann,D1,0.33", "a@0+11:Ann", "rounded up"),
    ],
)
def test_what_is_guessed_or_left_out_makes_the_plan_inexact(plain, rows, expected, doubt):
    problem = plain(rows)
    assert spelled(problem) == expected
    assert doubt in inexact(problem)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("Task,Owner,Start,End", "the list has no tasks"),
        ("Task,Owner,Start,End // Phase 1,,,", "the list has no tasks"),
        ("Task,Owner,Start // a,Ann,D1", 'Add a column "Duration", or a "Finish"'),
        ("Task,Owner,Duration // a,Ann,1", "horizon="),
        ("a,Ann,D1,D2 // b,Ann,D1,D2", "no row has headings"),
        ("Task,Owner,Date // a,=B1,D1", "has no saved value"),
        ("Task,Owner,Date,Progress // a,Ann,D1,140%", "up to 100%"),
        ("Task,Owner,Start,End // " + " // ".join(f"t{k},Ann,D2,D1" for k in range(30)), "\n  and 10 more"),
    ],
)
def test_a_list_that_lacks_something_says_what(plain, rows, message):
    with pytest.raises(InputError, match=re.escape(message)):
        plain(rows)


@pytest.mark.parametrize("ideal", [2, {"Crew": 2, "Lift": 1}])
def test_numbers_that_no_capacity_suits_are_no_load(plain, ideal):
    problem = plain("Task,Date,Crew,Lift,Tiles // a,D1,2,1,400 // b,D1,3,,90", ideal=ideal)
    assert spelled(problem) == "a@0+1:Crew*2,Lift b@0+1:Crew*3"
    assert '"Tiles"' in inexact(problem)


def test_a_date_without_a_year_takes_it_from_the_start_date(plain):
    problem = plain("Task,Owner,Start,End // a,Ann,31 Dec,4 Jan", start_date="2027-12-30")
    assert spelled(problem) == "a@1+3:Ann"


def test_a_name_that_an_option_gives_is_never_split(plain):
    assert (
        spelled(plain("Task,Owner,Date // a,Health and Safety; Bo,D1", ideal={"health and safety": 2}))
        == "a@0+1:Health and Safety,Bo"
    )


def test_other_sheets_give_part_timers_leave_rates_and_holidays(book):
    path = book(
        Plan=[["Task", "Owner", "Start", "Days"], *([name, name, date(2027, 3, 1), 5] for name in ("Ann", "Bo", "Cy"))],
        Team=[
            ["Name", "Hours per week", "Works on", "Rate"],
            ["ann", 20, None, "€37.50"],
            ["Bo", 24, "Mon-Wed"],
            ["Di", 40],
        ],
        Urlaub=[["Wer", "Von", "Bis", "Grund"], ["Cy", date(2027, 3, 2), date(2027, 3, 3), "Ski"]],
        Holidays=[["Founders' Day", date(2027, 3, 5)]],
    )
    problem = read(path)
    assert [(each.ideal, each.weight) for each in problem.resources] == [
        (0.5, 37.5),
        ((1, 1, 1, 0, 1), 1),
        ((1, 0, 0, 1, 1), 1),
    ]
    assert problem.calendar.holidays == (date(2027, 3, 5),)
    assert read(path, ideal=2).resources[2].ideal == (2, 0, 0, 2, 2)


SHARED = "Project,Task,Owner,Start,Days,Due // N,a,Ann & Bo,D3,2,D4 // S,b,Ann,D3,1, // ,c,Bo,D9,1,"


def test_each_project_keeps_its_own_finish(plain):
    problem = plain(SHARED.replace("D4", ""))
    assert (problem.horizon, [each.due for each in problem.activities]) == (5, [2, None, None])


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"project": "s"}, "b@0+1:Ann c@4+1:Bo"),
        ({"resources": ["Bo"]}, "a@0+2:Bo b@0+1: c@4+1:Bo"),
        ({"skip_resources": ["Bo"]}, "a@0+2:Ann b@0+1:Ann c@4+1:"),
        ({"per": "week"}, "a@2+2:Ann,Bo b@2+1:Ann c@6+1:Bo"),
        ({"today": "2027-03-05"}, "a@2+2:Ann,Bo b@2+1:Ann c@4+1:Bo"),
    ],
)
def test_the_options_of_a_plan_apply_to_a_list(plain, options, expected):
    problem = plain(SHARED, **options)
    assert spelled(problem) == expected
    assert solve(problem, engine="cpsat", workers=1).status == "optimal"


def test_a_week_is_one_period_from_the_first_day_on(plain):
    ann = plain(SHARED, per="week").resources[0]
    assert (ann.period, ann.ideal[:5]) == (5, (0, 0, 1, 1, 1))


def test_the_earliest_finish_needs_no_deadline(plain):
    assert solve(plain("Task,Owner,Days // a,Ann,2 // b,Ann,3", goal="finish"), engine="cpsat", workers=1).cost == 5


def test_the_roles_can_be_had_of_a_list_that_cannot_be_read(tmp_path):
    (tmp_path / "plan.csv").write_text("Task,Owner,Size\na,Ann,XL\n")
    roles = survey(tmp_path / "plan.csv", Question())
    assert [each[:2] for each in roles] == [("Task", "name"), ("Owner", "resources"), ("Size", "ignore")]


@pytest.mark.parametrize("code", LANGUAGES)
def test_each_language_has_the_words_that_a_list_needs(code):
    assert {"name", "duration", "start", "finish", "predecessors"} <= set(FILES[code]["tasks"]) <= set(TASKS.roles)
    assert set(FILES[code]["words"]) <= set(FILES["en"]["words"])


def durations(column, **options):
    frame = pd.DataFrame({"task": list("abc")[: len(column)], "duration": column, "crew": np.float32(0.1)})
    problem = Problem.from_frame(frame, horizon=99, ideal=1, **options)
    assert problem.activities[0].demand == {"crew": 0.1}
    return [each.duration for each in problem.activities]


def test_timedeltas_of_a_column_are_all_in_one_unit():
    assert durations(pd.to_timedelta([23, 24, 25], "h")) == [23, 24, 25]
    assert durations(pd.to_timedelta([24], "h"), slot="hour") == [24]
    assert durations(pd.Series([np.timedelta64(2, "D"), np.timedelta64(1, "W")], dtype=object)) == [2, 7]
    with pytest.raises(InputError, match="no fixed time"):
        durations(pd.Series([np.timedelta64(1, "M")], dtype=object))


def test_a_person_named_once_for_a_group_has_all_its_tasks_and_that_is_said(plain):
    problem = plain("Owner,Task,Dates // Ann,a,D1 // ,b,D2 // Bo,c,D1 // ,d,D2")
    assert spelled(problem) == "a@0+1:Ann b@1+1:Ann c@0+1:Bo d@1+1:Bo"
    assert "the name above counts" in inexact(problem)
