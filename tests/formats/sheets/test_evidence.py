"""The reading that a list's own cells bear out, and the doubts that remain. Rows are spelled as in test_kinds."""

import re

import pytest

from overload_sched import InputError, Result, write
from overload_sched.formats import read_schedule
from overload_sched.formats.sheets.reading import survey
from overload_sched.plans.model.question import Question
from overload_sched.problem.model import limits
from tests.formats.sheets.test_kinds import inexact, spelled

HEAD = "Task,Owner,Start,End"
TWO = "a@0+3:Ann b@1+5:Ann"
READ = {
    "days by number": ("Tâche;Qui;Début;Fin // a;Ann;Jour 1;Jour 3 // b;Ann;Jour 2;Jour 6", TWO),
    "the end of a day": (f"{HEAD} // a,Ann,D+0,End of day 2 // b,Ann,D+1,by day 5", TWO),
    "the day of the start": ("Tarea;Responsable;Día de inicio;Días // a;Ann;1;3 // b;Ann;2;5", TWO),
    "IDs of two shapes": (
        f"No,{HEAD} // I,s,Bo,D1,D8 // 1,a,Ann,D1,D3 // 2,b,Ann,D2,D8 // II,t,Bo,D9,D9 // 3,c,Bo,D9,D9",
        f"{TWO} c@6+1:Bo",
    ),
    "day 0": ("Task,Owner,Start,Duration // a,Ann,Day 0,3 // b,Ann,Day 1,5", TWO),
    "calendar weeks": (
        "Aufgabe;Wer;Von;Bis;Dauer // a;Ann;KW 12;KW 13;2 // b;Ann;KW 13;KW 15;3",
        "a@0+10:Ann b@5+15:Ann",
    ),
    "days beside weeks": (f"{HEAD},Duration // a,Ann,W1,W2,8 // b,Ann,W2,W2,5", "a@0+8:Ann b@5+5:Ann"),
    "ranges of weeks": ("Task,Owner,Week // a,Ann,Week 1-2 // b,Ann,Week 3", "a@0+10:Ann b@10+5:Ann"),
    "numbers from 1": (f"{HEAD},Duration // a,Ann,1,3,3 // b,Ann,2,6,5", TWO),
    "slots from 0": (f"{HEAD},Duration // a,Ann,0,3,3 // b,Ann,1,6,5", TWO),
    "start day": ("Task,Owner,Start day,End day // a,Ann,1,3 // b,Ann,2,6", TWO),
    "weekdays give the year": (f"{HEAD} // a,Ann,Mon 3 Mar,Wed 5 Mar // b,Ann,Tue 4 Mar,Mon 10 Mar", TWO),
    "a title gives the year": (
        f"Plan 2024 // {HEAD} // a,Ann,Dec 23,Dec 25 // b,Ann,Dec 30,Jan 3",
        "a@0+3:Ann b@5+5:Ann",
    ),
    "ranges without a year": ("Plan 2027 // Task,Owner,Dates // a,Ann,Mar 1 - 3 // b,Ann,2-8 March", TWO),
    "other dates give the year": (f"{HEAD} // a,Ann,D1,3 Mar // b,Ann,2 Mar,8 Mar", TWO),
    "the year first": (f"{HEAD},Days // a,Ann,27/03/01,27/03/03,3 // b,Ann,27/03/02,27/03/08,5", TWO),
    "a baseline": ("Tarea;Responsable;Comienzo de línea base;Fin de línea base // a;Ann;D1;D3 // b;Ann;D2;D8", TWO),
    "a baseline beside a plan": (f"{HEAD},Baseline start // a,Ann,D1,D3,D9 // b,Ann,D2,D8,D9", TWO),
    "remaining work": (f"{HEAD},Work (h),Remaining work // a,Ann,D1,D5,40,10", "a@0+5:Ann*0.25"),
    "rows from 0": (
        f"{HEAD},After // P,,D1,D8, //   a,Ann,D1,D2, //   b,Bo,D3,D5,1 //   c,Bo,D8,D8,2",
        "a@0+2:Ann b@2+3:Bo c@5+1:Bo a>b b>c",
    ),
    "a team for each person": (f"{HEAD},Team // a,Ann,D1,D3,Works // b,Ann,D2,D8,Works", TWO),
    "two columns called Date": ("Task,Owner,Date,Date // a,Ann,D1,D3 // b,Ann,D2,D8", TWO),
    "months": (f"{HEAD} // a,Ann,Mar 2027,2027-03 // b,Ann,March 2027,Q2 2027", "a@0+23:Ann b@0+88:Ann"),
    "short months": (f"{HEAD} // a,Ann,Mar-27,Mar-27 // b,Ann,Mar-27,Apr-27", "a@0+23:Ann b@0+45:Ann"),
    "a range of months": ("Task,Owner,When // a,Ann,Mar - Apr 2027", "a@0+45:Ann"),
    "weeks of a year": (f"{HEAD} // a,Ann,2027-W09,2027-W10 // b,Ann,KW 10/2027,W10 2027", "a@0+10:Ann b@5+5:Ann"),
    "weeks over the new year": (f"{HEAD} // a,Ann,CW 51,CW 52 // b,Ann,CW 1,CW 2", "a@0+10:Ann b@10+10:Ann"),
    "a column of weeks": ("Week,Task,Owner,Hours // 1,a,Ann,20 // 2,b,Ann,10", "a@0+5:Ann*0.5 b@5+5:Ann*0.25"),
    "bare ranges": ("Days,Task,Owner // 1-3,a,Ann // 2-6,b,Ann // 7,c,Bo", f"{TWO} c@6+1:Bo"),
    "the week of each date": (f"Week,{HEAD} // Week 1,a,Ann,D1,D3 // Week 1,b,Ann,D2,D8", TWO),
    "days of 24 hours": (f"{HEAD},Duration (h) // a,Ann,D1,D3,72 // b,Ann,D2,D8,168", TWO),
    "a duration in months": (f"{HEAD},Duration // a,Ann,D1,D31,1 // b,Ann,D1,2027-04-30,2", "a@0+23:Ann b@0+45:Ann"),
    "hours that add up": (
        "Task,Start,End,Ann,Bo,Hours // a,D1,D2,8,4,12 // b,D2,D2,,2,2",
        "a@0+2:Ann*0.5,Bo*0.25 b@1+1:Bo*0.25",
    ),
    "bullets": (f"{HEAD} // s,Ann,D1,D8 // • a,Ann,D1,D3 // • b,Ann,D2,D8", "• a@0+3:Ann • b@1+5:Ann"),
    "a phase with an owner": (f"{HEAD} // Phase 1,Ann,D1,D8 // a,Ann,D1,D3 // b,Ann,D2,D8", TWO),
    "a column of types": (f"Kind,{HEAD} // Epic,s,Ann,D1,D8 // Story,a,Ann,D1,D3 // Bug,b,Ann,D2,D8", TWO),
    "a long task": (f"{HEAD} // Project care,Ann,D1,D8 // a,Ann,D1,D3 // b,Ann,D2,D8", f"Project care@0+6:Ann {TWO}"),
    "numbers in names": (
        f"{HEAD},After // 1. s,Ann,D1,D4, // 1.1 a,Ann,D1,D3, // 1.2 b,Ann,D4,D4,1.1",
        "1.1 a@0+3:Ann 1.2 b@3+1:Ann 1.1 a>1.2 b",
    ),
    "summaries within summaries": (
        f"{HEAD},After // p,,D1,D9, // s,,D1,D8, // a,Ann,D1,D3, // b,Ann,D2,D8, // t,,D9,D9, // c,Bo,D9,D9,s",
        f"{TWO} t@6+1: c@6+1:Bo a>c b>c",
    ),
    "the index of a DataFrame": (f",{HEAD} // 0,a,Ann,D1,D3 // 1,b,Ann,D2,D8", TWO),
    "links give the order": (
        f"{HEAD},After // a,Ann,1/3/27,2/3/27, // b,Ann,3/3/27,5/3/27,1 // c,Bo,8/3/27,8/3/27,b",
        "a@0+2:Ann b@2+3:Ann c@5+1:Bo a>b b>c",
    ),
    "lengths not yet known": (f"{HEAD},Days,Work (h) // a,Ann,D1,D3,TBD,NaN // b,Ann,D2,D8,5,n/a", TWO),
    "twins that agree": (f"{HEAD},End // a,Ann,D1,D3,D3 // b,Ann,D2,D8,D8", TWO),
}
DOUBTED = {
    "another era": (f"{HEAD} // a,Ann,2570-03-01,2570-03-01", "a@0+1:Ann", "another era"),
    "no year": (f"{HEAD} // a,Ann,1 Mar,1 Mar", "a@0+1:Ann", "no year"),
    "due dates alone": ("Aufgabe;Wer;Fällig am // a;Ann;D1 // b;Ann;D2", "a@0+1:Ann b@1+1:Ann", "take one day"),
    "a wrong weekday": (
        f"{HEAD} // a,Ann,Mon 3/1/27,Wed 3/3/27 // b,Ann,Mon 3/2/27,Mon 3/8/27",
        TWO,
        'row 3, column "Start"',
    ),
    "a wrong count of days": (f"{HEAD},Days // a,Ann,Day 1,Day 3,3 // b,Ann,Day 2,Day 9,5", TWO, "b, row 3"),
    "one row in hours": (f"{HEAD},Duration // a,Ann,D1,D1,1 // b,Ann,D2,D2,5", "a@0+1:Ann b@1+5:Ann", "b, row 3"),
    "a link to its summary": (
        f"ID,{HEAD},After // 1,s,Ann,D1,D8, // 1.1,a,Ann,D1,D3,1 // 1.2,b,Ann,D2,D8,",
        TWO,
        "their own summary",
    ),
    "people who come once": (
        "Task,Wave,Folk,Start,End // a,1,Ann,D1,D1 // b,2,Bo,D1,D1 // c,1,Cy,D1,D1",
        "a@0+1:Ann b@0+1:Bo c@0+1:Cy",
        '"Folk=resources"',
    ),
    "more than effort": (f"{HEAD},Effort xy (h) // a,Ann,D1,D5,20", "a@0+5:Ann*0.5", '"Effort xy (h)=work"'),
    "hours that may be spent": (
        f"{HEAD},Work (h),Tehty (h) // a,Ann,D1,D3,24,6 // b,Ann,D2,D8,40,0",
        TWO,
        '"Tehty (h)=spent"',
    ),
    "weeks or days": ("Task,Owner,Start,Duration // a,Ann,Week 1,2", "a@0+10:Ann", "read as weeks"),
    "a summary with a slip": (
        f"ID,{HEAD} // 1,s,Ann,D1,D5 // 1.1,a,Ann,D1,D3 // 1.2,b,Ann,D2,D8",
        TWO,
        'Taken for summaries, and not the sum of the rows under them: 1 row ("s")',
    ),
    "levels": (f"{HEAD},Taso // s,Ann,D1,D8,1 // a,Ann,D1,D3,2 // b,Ann,D2,D8,2", TWO, '"Taso=level"'),
    "outline numbers": (f"{HEAD},Osa // s,Ann,D1,D8,1 // a,Ann,D1,D3,1.1 // b,Ann,D2,D8,1.2", TWO, '"Osa=wbs"'),
    "successors": (
        f"ID,{HEAD},Seuraa // 1,a,Ann,D1,D1,2;3 // 2,b,Ann,D2,D2, // 3,c,Bo,D3,D3,",
        "a@0+1:Ann b@1+1:Ann c@2+1:Bo a>b a>c",
        '"Seuraa=successors"',
    ),
    "points": (f"{HEAD},Effort // a,Ann,D1,D3,5 // b,Ann,D2,D8,2", TWO, '"Effort=work"'),
    "hours under any heading": (f"{HEAD},LOE // a,Ann,D1,D5,20h", "a@0+5:Ann*0.5", '"LOE=work"'),
    "a misspelt heading": (
        f"{HEAD},Dependancies // a,Ann,D1,D1, // b,Bo,D2,D2,1",
        "a@0+1:Ann b@1+1:Bo a>b",
        "taken for links",
    ),
    "links in prose": (
        f"{HEAD},Depends on // a,Ann,D1,D3,Signed order // b,Ann,D2,D8,Dry weather // c,Bo,D9,D9,All above",
        f"{TWO} c@6+1:Bo",
        '"Depends on=predecessors"',
    ),
    "a start and days in any language": ("Zadatak;Tko;Početak;Trajanje // a;Ann;D1;3 // b;Ann;D2;5", TWO, "=duration"),
    "a range of days": ("Task,Owner,Start,Duration // a,Ann,D1,2-3 days // b,Ann,D2,1 week", TWO, "longer end"),
    "due dates and days": ("Task,Owner,Due,Days // a,Ann,D3,3 // b,Ann,D8,5", TWO, "Pass --start-date"),
    "a chart alone": ("Task,Owner,D1,D2,D3,D4,D5,D8 // a,Ann,x,x,x,,, // b,Ann,,x,x,x,x,x", TWO, "its first mark"),
    "remarks below": (f"{HEAD} // a,Ann,D1,D3 // b,Ann,D2,D8 // ,,, // Signed:,Bo,Date:,D1", TWO, "Row 5 and those"),
    "a wrong year": (
        f"{HEAD} // a,Ann,D1,D3 // b,Ann,D2,D8 // c,Bo,D9,2028-03-09",
        f"{TWO} c@6+263:Bo",
        'may be a slip: 1 cell (row 4, column "End")',
    ),
    "one date the other way round": (
        f"{HEAD} // a,Ann,15/3/27,17/3/27 // b,Ann,16/3/27,22/3/27 // c,Bo,23/3/27,4/5/27",
        f"{TWO} c@6+31:Bo",
        'swapped: 1 cell (row 4, column "End")',
    ),
    "dates that a spreadsheet turned round": (
        f"{HEAD} // a,Ann,2027-01-03,2027-03-03 // b,Ann,15/03/2027,16/03/2027",
        "a@0+43:Ann b@50+2:Ann",
        "may have swapped",
    ),
    "phases that nothing marks": (
        f"{HEAD} // s,Ann,D1,D2 // a,Ann,D1,D1 // b,Ann,D2,D2 // t,Bo,D3,D4 // c,Bo,D3,D3 // d,Bo,D4,D4",
        "s@0+2:Ann a@0+1:Ann b@1+1:Ann t@2+2:Bo c@2+1:Bo d@3+1:Bo",
        'makes summaries): 2 rows ("s", "t")',
    ),
    "a spent estimate": (f"{HEAD},Work (h),Time spent // a,Ann,D1,D5,20,30", "a@0+5:Ann*0.5", "estimate is spent"),
}


@pytest.mark.parametrize("kind", READ)
def test_a_list_is_read_as_its_cells_show(plain, kind):
    rows, expected = READ[kind]
    problem = plain(rows)
    assert (spelled(problem), inexact(problem)) == (expected, "")


@pytest.mark.parametrize("kind", DOUBTED)
def test_a_doubt_is_named(plain, kind):
    rows, expected, doubt = DOUBTED[kind]
    problem = plain(rows)
    assert spelled(problem) == expected
    assert doubt in inexact(problem)


@pytest.mark.parametrize(
    ("cells", "role"),
    [
        ("100,0,0", "progress"),
        ("Done,To do,To do", "progress"),
        ("x,,", "progress"),
        ("12,3,8", "work"),
        ("D5,D4,D9", "due"),
        ("Bo,,Ann", "resources"),
        (",,1", "predecessors"),
    ],
)
def test_a_telling_column_is_named_with_the_flag_that_uses_it(plain, cells, role):
    rows = f"{HEAD},Sarake // a,Ann,D1,D2,{{}} // b,Ann,D2,D3,{{}} // c,Bo,D4,D5,{{}}".format(*cells.split(","))
    ignored, used = plain(rows), plain(rows, columns={"Sarake": role})
    assert f'--column "Sarake={role}"' in inexact(ignored)
    assert "Sarake" not in inexact(used) + inexact(plain(rows, columns={"Sarake": "ignore"}))
    assert used != ignored


def test_numbers_from_nothing_to_all_are_no_load(plain):
    problem = plain("Task,Date,Crew,Valmis // a,D1,2,100 // b,D2,1,0", ideal=2)
    assert (spelled(problem), "Valmis=progress" in inexact(problem)) == ("a@0+1:Crew*2 b@1+1:Crew", True)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (f"{HEAD} // a,Ann,27/03/01,27/03/03", 'date_order="ymd" for 2027-03-01'),
        (
            f"{HEAD},Days // a,Ann,3/1/27,3/3/27,3 // b,Ann,3/2/27,3/8/27,5 // c,Ann,3/9/27,3/10/27,2 // "
            "d,Bo,3/11/27,15/3/27,3",
            'row 5, column "End": "15/3/27" is not a date with the month first',
        ),
        ("Task,Owner,May,,,,June, // ,,W1,W2,W3,W4,W1,W2 // a,Ann,x,x", 'Add a column "Duration"'),
        (f"{HEAD},End // a,Ann,D1,D2,D3", '{"#5": "ignore"}'),
    ],
)
def test_where_no_reading_wins_or_a_cell_fits_none_the_list_is_refused(plain, rows, message):
    with pytest.raises(InputError, match=re.escape(message)):
        plain(rows)


@pytest.mark.parametrize("heading", ["Notes", "Notes #6", "#6"])
def test_twins_are_two_columns(plain, tmp_path, heading):
    problem = plain(f"{HEAD},Notes,Notes // a,Pat,D1,D3,x,Ann // b,Pat,D2,D8,x,Ann", columns={heading: "resources"})
    assert spelled(problem) == TWO
    assert [each.heading for each in survey(tmp_path / "plan.csv", Question())][4:] == ["Notes #5", "Notes #6"]


@pytest.mark.parametrize(
    ("old", "shift", "new"),
    [
        ("Start,End // a,Ann,Day 3,Day 4", 2, "a,Ann,Day 5,Day 6"),
        ("Start,End,Days // a,Ann,1,2,2", 2, "a,Ann,3,4,2"),
        ("Start week,End week // a,Ann,1,2", 5, "a,Ann,2,3"),
        ("Timeline // a,Ann,Week 2-3", 5, "a,Ann,Week 3 - Week 4"),
        ("Start,End // a,Ann,1 Mar 2027,2 Mar", 1, "a,Ann,2 Mar 2027,2027-03-03"),
        ("Start,Due,Days // a,Ann,D2,D3, // b,Bo,D1,D5,1", -1, "a,Ann,2027-03-01,2027-03-03,2 days"),
        ("Week // a,Ann,2", 5, "a,Ann,3"),
        ("Week // a,Ann,1-2", 5, "a,Ann,2 - 3"),
        ("Start,End // a,Ann,CW 51,CW 52 // b,Bo,CW 1,CW 2", 5, "a,Ann,CW 52,CW 1"),
        ("Start,End // a,Ann,Mar 2027,Mar 2027", 1, "a,Ann,2027-03-02,2027-04-01"),
        ("Date,Hours // a,Ann,D1,4", 1, "a,Ann,2027-03-02,4"),
        ("Due // a,Ann,D1", 1, "a,Ann,2027-03-02,2027-03-02"),
    ],
)
def test_new_starts_are_written_as_the_list_counts_them(plain, tmp_path, old, shift, new):
    problem = plain(f"Task,Owner,{old}", horizon=30)
    starts = {each.name: each.planned + shift * (each.name == "a") for each in problem.activities}
    result = Result(problem=problem, status="feasible", cost=0, lower_bound=0, starts=starts)
    assert write(result, kept := tmp_path / "new.csv", keep_layout=True) == []
    assert kept.read_text().splitlines()[1] == new
    assert read_schedule(kept, problem).starts == starts


def test_one_task_past_the_limit_is_named(plain, monkeypatch):
    monkeypatch.setattr(limits, "ACTIVITIES", 3)
    with pytest.raises(InputError, match="row 5: the list is past the limit of 3 tasks"):
        plain("Task,Owner,Days" + "".join(f" // {name},Ann,1" for name in "abcd"))
