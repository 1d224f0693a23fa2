import re
from datetime import date

import pandas as pd
import pytest

from overload_sched import Activity, Calendar, InputError, Mode, Precedence, Problem, read, solve

CLEAN = "Task,Duration,Predecessors,Crew\nCafé,2,,3\nPaint,3,Café,1\n"


def links(problem):
    return [(link.before, link.after, link.type, link.lag) for link in problem.precedences]


def noted(problem, words):
    return any(words in note for note in problem.notes)


def test_the_sample_week_has_its_reference_cost(shared):
    problem = read(shared / "files/sheets/week.csv", horizon=35, ideal=3, maximum=7, rules="paper")
    assert solve(problem, time_limit=60, engine="cpsat").cost == 26


@pytest.mark.parametrize(("horizon", "cost"), [(16, 12), (19, 6), (22, 1), (26, 0)])
def test_the_sample_export_has_its_reference_costs(shared, horizon, cost):
    problem = read(shared / "files/sheets/fit-out.csv", horizon=horizon, ideal={None: 1, "Fitter": 2})
    assert solve(problem, time_limit=60, engine="cpsat").cost == cost


def test_a_clean_list_says_how_its_columns_were_read(listed):
    problem = listed(CLEAN)
    assert problem.activities == (Activity("Café", 2, {"Crew": 3}), Activity("Paint", 3, {"Crew": 1}))
    assert problem.precedences == (Precedence("Café", "Paint"),)
    heading, *table = problem.notes[0].splitlines()
    assert "--column" in heading
    assert [line.split()[::2] for line in table] == [
        ['"Task"', "name"],
        ['"Duration"', "duration"],
        ['"Predecessors"', "predecessors"],
        ['"Crew"', "resource"],
    ]


SAVED_FORMS = {
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")},
    **{f"separator {mark!r}": CLEAN.replace(",", mark) for mark in (";", "\t", "|", ", ")},
    **{f"line end {end!r}": CLEAN.replace("\n", end) for end in ("\r\n", "\r", "\n\n", ",,\n", "\n,,,\n")},
    "declared separator": "sep=:\n" + CLEAN.replace(",", ":"),
    "decimal commas": "Task;Duration;Predecessors;Crew\nCafé;2,0;;3,00\nPaint;3,0;1,0;1,0\n",
    "floats": CLEAN.replace("2", "2.0").replace("3", "3e0"),
    "full-width digits": CLEAN.replace("2", "２"),
    "title": "Works, phase 2\nPrinted by the office\n\n" + CLEAN,
    "empty first column": "".join(f",{line}\n" for line in CLEAN.splitlines()),
    "pandas index": ",Task,Duration,Predecessors,Crew\n0,Café,2,,3\n1,Paint,3,Café,1\n",
    "synonyms": CLEAN.replace("Task,Duration,Predecessors", " ACTIVITY_NAME , Duration (days),dependsOn"),
    "units and totals": CLEAN.replace("Crew\n", "Crew\n,days,,people\n") + "Total,5,,4\n",
    "invisible differences": CLEAN.replace("Café,2", "\xa0Cafe\u0301 ,2"),
    "quoted and padded": 'Task, Duration, Predecessors, Crew\n"Café" , "2", , 3\nPaint, 3, "Café", 1\n',
    "other columns": "Task,Duration,Predecessors,Crew,Cost,Owner,% Done\nCafé,2,,3,90,Al,0\nPaint,3,Café,1,50,Bo,5\n",
    "successors": "Task,Duration,Successors,Crew\nCafé,2,Paint,3\nPaint,3,-,1\n",
    "resource and count": "Task,Duration,After,Resource,Qty\nCafé,2,none,Crew,3\nPaint,3,café,crew,1\n",
    "code fence": f"```csv\n{CLEAN}```\n",
}


@pytest.mark.parametrize("form", SAVED_FORMS)
def test_every_saved_form_gives_the_same_problem(listed, form):
    assert listed(SAVED_FORMS[form]) == listed(CLEAN)


def test_another_script_in_a_code_page_needs_its_encoding_named(listed):
    content = "Task,Duration,Crew\nПокраска,2,1\n".encode("cp1251")
    with pytest.raises(InputError, match=r"line 2.*encoding="):
        listed(content)
    assert listed(content, encoding="cp1251").activities[0].name == "Покраска"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (
            "Task,Duration,After,Crew\nPrimer,1,,1\nPaint,1,Prime,1\n",
            'row 3, column "After": "Paint" follows "Prime", ',
        ),
        ("Task,Duration,After,Crew\nPrimer,1,,1\nPaint,1,Prime,1\n", 'Did you mean "Primer"?'),
        ("ID,WBS,Task,Duration,After,Crew\n1,5,a,1,,1\n2,6,b,1,5SS+1,1\n", '"b" follows "5", which is not in'),
        ("Task,Duration,After,Crew\na,1,,1\nb,1,,1\nc,1,1-2,1\n", "a range or a lead"),
        ("Task,Duration,Crew\na,2.5,1\n", 'row 2, column "Duration": must be a whole number of slots'),
        ("Task,Duration,Crew\na,-1,1\n", "must be at least 0"),
        ("Task,Duration,Crew\na,,1\n", '"a" has no duration'),
        ("Task,Duration,Crew\na,2 edays,1\n", "elapsed time"),
        ("Task,Duration,Crew\na,1,1\nb,1,two\n", 'row 3, column "Crew": must be a number, not "two"'),
        ("Task,Duration,Crew,Lift\na,1,1,1\nb,1,1,n/a\nc,1,1,n/a\n", 'column "Lift": must be a number'),
        ("Task,Duration,Crew\na,1,1e30\n", "past the limit"),
        ("Task;Duration;Crew\na;1;1.500\n", "it may be 1500 or 1.5"),
        ("Task,Duration,Crew\na,1,1\na,2,1\n", "duplicate name: row 2"),
        ("ID,Task,Duration,Crew\n1,a,1,1\n1,b,2,1\n", "duplicate ID"),
        ("Task,Duration,Crew,Crew\na,1,1,2\n", "duplicate heading"),
        ("Task,Duration,Duration,Crew\na,1,3,2\n", "duplicate heading"),
        ("Task,Duration,Relase,Crew\na,1,1,2\n", 'Did you mean "release"?'),
        ("Task,Effort,Crew\na,1,1\n", "no column holds the duration"),
        ("Task,Duration\na,1\n", "no column holds a demand"),
        ("Task,Duration,Crew\nSand, fill,1,1\n", "the row has 4 cells, and the header 3"),
        ('Task,Duration,Crew\n"a,1,1\nb,1,1\n', "row 2: a quote is not closed"),
        ("Task,Duration,Crew\na,1,1\nb,2", "may be cut short"),
        ("Task,Duration,Due,Crew\na,1,2027-03-05,1\n", "Pass start_date="),
        ("Task,Duration,Start,Crew\na,1,2027-02-30,1\n", "is not a date"),
        ("Task,Duration,Start,Crew\na,1,13/03/2027,1\nb,1,03/14/2027,1\n", "Write all dates one way"),
        ("Task,Duration,Start,Pinned,Crew\na,1,,yes,1\n", "is pinned, but has no start"),
        ("Task,Duration,Parent,Crew\na,1,b,1\nb,1,a,1\n", "runs in a circle"),
        ("Task,Outline Level,Duration,After,Crew\ns,1,,,\na,2,1,s,1\n", "one is a summary of the other"),
    ],
)
def test_a_bad_list_is_refused_with_its_place_and_cause(listed, content, message):
    with pytest.raises(InputError, match=f"plan.csv.*{re.escape(message)}"):
        listed(content)


@pytest.mark.parametrize("option", ["horizon", "ideal"])
def test_what_a_list_cannot_state_is_asked_for_by_its_option(listed, option):
    with pytest.raises(InputError, match=f"{option}="):
        listed(CLEAN, **{option: None})


def test_a_column_can_be_mapped_by_hand(listed):
    content = "Was,Wie lang,Cost,Crew\na,2,3,4\n"
    problem = listed(content, columns={"was": "name", "Wie lang": "duration", "Cost": "resource", "Crew": "ignore"})
    assert problem.activities == (Activity("a", 2, {"Cost": 3}),)
    assert noted(problem, 'Ignored the column "Crew"')


@pytest.mark.parametrize(
    ("text", "options", "slots"),
    [
        ("2 days?", {}, 2),
        ("1 wk", {}, 5),
        ("1 wk", {"work_days": "mon-sat"}, 6),
        ("1 mon", {}, 20),
        ("3h", {}, 3),
        ("2:00", {}, 2),
        ("1,5 Tage", {"slot": "hour"}, 12),
        ("1d", {"slot": "hour", "work_hours": "09:00-16:00"}, 7),
        ("9 hrs", {"slot": "day"}, 2),
    ],
)
def test_durations_count_working_time(listed, text, options, slots):
    assert listed(f"Task;Duration;Crew\na;{text};1\n", **options).activities[0].duration == slots


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        ("0SS+2 days", [("Sand, fill", "SS", 2)]),
        ("2ff-1d; 0", [("Re-wire", "FF", -1), ("Sand, fill", "FS", 0)]),
        ("2,0", [("Re-wire", "FS", 0), ("Sand, fill", "FS", 0)]),
        ("0 2", [("Sand, fill", "FS", 0), ("Re-wire", "FS", 0)]),
        ("Sand, fill, Re-wire SF +1 wk", [("Sand, fill", "FS", 0), ("Re-wire", "SF", 5)]),
        ("0: SS 3, 2: FS", [("Sand, fill", "SS", 3), ("Re-wire", "FS", 0)]),
        ("0FS+50%", [("Sand, fill", "FS", 2)]),
        ("2AA+0,4 Wochen", [("Re-wire", "SS", 2)]),
    ],
)
def test_predecessors_by_id_or_name_with_type_and_lag(listed, cell, expected):
    problem = listed(f'ID,Task,Duration,Predecessors,Crew\n0,"Sand, fill",4,,1\n2,Re-wire,1,,1\n3,c,1,"{cell}",1\n')
    assert [(before, kind, lag) for before, _, kind, lag in links(problem)] == expected


@pytest.mark.parametrize(
    ("heading", "cells", "indent"),
    [
        ("Outline Level", ["1", "2", "2", "1"], ""),
        ("WBS", ["1", "1.1", "1.2", "2"], ""),
        ("Parent", ["", "s", "s", ""], ""),
        ("Notes", ["", "", "", ""], "   "),
    ],
)
def test_a_summary_passes_its_links_and_limits_to_its_tasks(listed, heading, cells, indent):
    rows = ["s,9,,8,", f"{indent}a,1,,,1", f"{indent}b,1,,5,1", "c,1,s,,1"]
    problem = listed(f"Task,Duration,After,Due,Crew,{heading}\n" + "".join(map("{},{}\n".format, rows, cells)))
    assert [(each.name, each.due) for each in problem.activities] == [("a", 8), ("b", 5), ("c", None)]
    assert links(problem) == [("a", "c", "FS", 0), ("b", "c", "FS", 0)]


def test_a_number_in_a_link_counts_rows_unless_the_links_use_outline_numbers(listed):
    content = "WBS,Task,Duration,After,Crew\n1,s,,,\n1.1,a,1,,1\n2,b,1,{},1\n3,c,1,2,1\n"
    assert links(listed(content.format(""))) == [("a", "c", "FS", 0)]
    assert links(listed(content.format("1.1"))) == [("a", "b", "FS", 0), ("b", "c", "FS", 0)]


def test_a_link_from_a_summarys_start_is_reported_as_stricter(listed):
    problem = listed("Task,WBS,Duration,After,Crew\ns,1,,,\na,1.1,1,,1\nb,1.2,1,,1\nc,2,1,s SS,1\n")
    assert noted(problem, "stricter")


def test_inactive_tasks_are_left_out_with_their_links(listed):
    problem = listed("Task,Active,Duration,After,Crew\na,No,1,,1\nb,Yes,1,a,1\n")
    assert ([each.name for each in problem.activities], links(problem)) == (["b"], [])
    assert noted(problem, "Inactive")


def test_tasks_with_ids_may_share_a_name(listed):
    problem = listed("ID,Task,Duration,After,Crew\n4,Paint,1,,1\n7,Paint,1,4,1\n")
    assert links(problem) == [("Paint (4)", "Paint (7)", "FS", 0)]


def test_rows_with_a_mode_are_ways_to_do_one_activity(listed):
    (activity,) = listed("Task,Mode,Duration,Crew\na,0,2,2\na,1,4,1\n").activities
    assert activity.modes == (Mode(2, {"Crew": 2}), Mode(4, {"Crew": 1}))


def test_assignments_in_one_cell(listed):
    problem = listed('Task,Duration,Resource Names\na,1,"Fitter[200%],Plumber,Sand[2 tons]; 3 x Mate"\n')
    assert problem.activities[0].demand == {"Fitter": 2, "Plumber": 1, "Mate": 3}
    assert noted(problem, "Sand[2 tons]")


def test_half_time_work_is_counted_exactly_in_halves(listed):
    problem = listed("Task,Duration,Resources\na,1,Fitter[50%]\nb,1,Fitter\n", ideal={"fitter": 1}, maximum=2)
    assert [each.demand["Fitter"] for each in problem.activities] == [1, 2]
    assert (problem.resources[0].ideal, problem.resources[0].max) == (2, 4)
    assert noted(problem, "one full-time unit is 2")


@pytest.mark.parametrize(
    "spelling",
    [
        *("2027-03-15", "2027/3/15", "15/03/2027", "3/15/27", "15.03.2027", "15 Mar 2027", "March 15, 2027"),
        *("15-Mar-27 A", "Mon 3/15/27 9:00 AM", "2027-03-15T08:00:00", "15. März 2027", "2027年3月15日", "46461"),
        "20270315",
    ],
)
def test_dates_in_any_usual_spelling(listed, spelling):
    problem = listed(f"Task;Duration;Release;Due;Crew\na;1;{spelling};{spelling};1\n", start_date="2027-03-01")
    assert (problem.activities[0].release, problem.activities[0].due) == (10, 11)


def test_an_ambiguous_date_is_settled_by_the_option_another_date_or_its_weekday(listed):
    content = "Task,Duration,Start,Crew\na,1,03/04/2027,1\n"
    with pytest.raises(InputError, match=r'row 2, column "Start".*ambiguous.*date_order="dmy" for 2027-04-03'):
        listed(content)
    assert listed(content, date_order="mdy").calendar.start == date(2027, 3, 4)
    assert listed(content + "b,1,03/15/2027,1\n").calendar.start == date(2027, 3, 4)
    assert listed(content.replace("03/", "Thu 03/")).calendar.start == date(2027, 3, 4)


def test_a_start_is_the_current_plan_and_only_a_pin_fixes_it(listed):
    content = "Task,Duration,Start,Pinned,Crew\na,2,2027-03-04,,1\nb,3,2027-03-09,yes,1\n"
    problem = listed(content, horizon=None, move_cost=2, holidays=["2027-03-05"])
    assert [(each.planned, each.start, each.move_cost) for each in problem.activities] == [(0, None, 2), (2, 2, 2)]
    assert (problem.horizon, problem.calendar) == (5, Calendar("2027-03-04", holidays=["2027-03-05"]))


def test_a_milestone_stands_after_the_work_that_ends_on_its_day(listed):
    problem = listed("Task,Duration,Start,After,Crew\na,2,2027-03-01,,1\nm,0,2027-03-02,a,\nn,0,2027-03-03,a,\n")
    assert [each.planned for each in problem.activities] == [0, 2, 2]


def test_a_start_and_a_finish_give_the_duration(listed):
    assert listed("Task,Start,End,Crew\na,2027-03-04,2027-03-08,1\n").activities[0].duration == 3


def test_a_finish_that_is_not_used_is_reported_as_ignored(listed):
    assert noted(listed("Task,Duration,Finish,Crew\na,1,4,1\n"), 'Ignored the column "Finish"')


@pytest.mark.parametrize(
    ("constraint", "window"),
    [("Start No Earlier Than", (4, None)), ("Must Finish On", (3, 5)), ("Start No Later Than", (0, 6))],
)
def test_date_constraints_become_a_release_and_a_due(listed, constraint, window):
    content = f"Task,Duration,Constraint Type,Constraint Date,Crew\na,2,{constraint},2027-03-05,1\n"
    (activity,) = listed(content, start_date="2027-03-01").activities
    assert (activity.release, activity.due) == window


def test_a_frame_is_read_like_a_sheet():
    columns = {
        "duration": [2.0, pd.Timedelta(days=3)],
        "after": [None, ["a"]],
        "due": pd.to_datetime([None, "2027-03-08"]),
        "crew": pd.array([1, None], dtype="Int64"),
    }
    frame = pd.DataFrame(columns, index=["a", "b"])
    problem = Problem.from_frame(frame, horizon=9, ideal=1, start_date=date(2027, 3, 1))
    assert problem.activities == (Activity("a", 2, {"crew": 1}), Activity("b", 3, due=6))
    assert links(problem) == [("a", "b", "FS", 0)]


def test_a_cross_is_a_demand_of_one(listed):
    assert listed("Task,Duration,Crane\na,1,x\nb,1,\n").activities[0].demand == {"Crane": 1}


def test_quotes_inside_a_name_need_no_doubling(listed):
    problem = listed('Task\tDuration\tCrew\n12" pipe\t2\t2\n"Big" wall\t1\t1\n')
    assert [each.duration for each in problem.activities] == [2, 1]


@pytest.mark.parametrize(("start", "slot", "planned"), [("2027-03-06", "day", 5), ("2027-03-01 09:30", "hour", 2)])
def test_a_start_between_slots_moves_to_the_next_with_a_note(listed, start, slot, planned):
    problem = listed(f"Task,Duration,Start,Crew\na,1,{start},1\n", slot=slot, start_date="2027-03-01")
    assert problem.activities[0].planned == planned
    assert noted(problem, "count from the next")
