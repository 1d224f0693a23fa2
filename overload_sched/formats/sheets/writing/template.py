"""A small plan that shows each column in use, to be typed over."""

import os
import shlex
from datetime import date
from pathlib import Path

from overload_sched.errors import InputError, quoted
from overload_sched.formats.sheets import files
from overload_sched.formats.sheets.table import Sheet

_TASKS = Sheet(
    "Tasks",
    ["ID", "Task", "Duration", "Predecessors", "Resources", "Release", "Due", "Start", "Pinned start"],
    [
        [1, "Strip out", "2 days", None, "Fitter[2]", None, None, None, None],
        [2, "Build walls", "3 days", "1", "Fitter[2]", None, None, None, None],
        [3, "Run cables", "3 days", "2SS+1 day", "Electrician", None, None, None, None],
        [4, "Hang doors", "2 days", "1", "Fitter", date(2027, 3, 4), None, None, None],
        [5, "Connect meter", "1 day", None, "Electrician", None, None, None, date(2027, 3, 5)],
        [6, "Fit kitchen", "3 days", "2; 3", "Fitter[2]; Electrician", None, date(2027, 3, 11), None, None],
        [7, "Handover", 0, "4; 5; 6", None, None, None, None, None],
    ],
)
_BESIDE = (
    Sheet("Resources", ["Resource", "Ideal", "Max", "Weight"], [["Fitter", 2, 4, 1], ["Electrician", 1, 2, 1]]),
    Sheet(
        "Capacity",
        ["Resource", "From", "To", "Ideal", "Max", "Weight"],
        [["Fitter", date(2027, 3, 12), date(2027, 3, 12), 1, None, None]],
    ),
    Sheet(
        "Rules",
        ["Type", "Resource", "Window", "Count", "Above", "Total"],
        [["at_most_overloaded", "Fitter", 5, 3, None, None]],
    ),
    Sheet(
        "Settings",
        ["Setting", "Value", "Meaning"],
        [
            ["Name", "My plan", None],
            ["Start date", date(2027, 3, 1), "The first working day"],
            ["Horizon", date(2027, 3, 12), "The hard deadline: the last working day, or a number of slots"],
            ["Slot", "day", "day or hour"],
            ["Work days", "mon-fri", None],
            ["Work hours", "08:00-12:00, 13:00-17:00", None],
            ["Holidays", None, "Dates, with commas between them"],
            ["Move cost", None, "The cost for each slot that a task is moved from its Start"],
        ],
    ),
)
_HELP = Sheet(
    "Help",
    ["Where", "What to type"],
    [
        ["Tasks: Duration", "A number of slots, or 4 hours, 2 days, 1 week. 0 is a milestone."],
        ["Tasks: Predecessors", "IDs or names. 2SS+1 day starts a day after task 2 starts. FS, SS, FF and SF work."],
        ["Tasks: Resources", "Who does it. Fitter[2] takes two fitters."],
        ["Tasks: Release, Due", "The earliest start and the latest finish, if there are any."],
        ["Tasks: Start", "The start in your current plan, if you have one. The result is compared with it."],
        ["Tasks: Pinned start", "A start that must not move."],
        ["Resources", "Ideal is free. Each unit above it costs Weight a slot. Max is never passed."],
        ["Capacity", "Days on which a resource's figures differ from its usual ones."],
        ["Rules", "The example allows at most 3 overloaded slots in each window of 5."],
        ["Then run", "overload-sched solve FILE.xlsx --output schedule.xlsx"],
    ],
)


def write_template(path: Path) -> list[str]:
    """Returns a note on how to solve it."""
    if path.suffix.lower() not in (".xlsx", ".csv", ".tsv"):
        raise InputError(f"a template is .xlsx, .csv or .tsv, not {quoted(path.suffix)}", file=str(path))
    if os.path.lexists(path):
        raise InputError("the file exists, and may hold your plan. Choose another name", file=str(path))
    files.save([_TASKS, *_BESIDE, _HELP], path)
    options = "" if files.is_workbook(path) else " --start-date 2027-03-01 --horizon 10 --ideal 1 --ideal Fitter=2"
    return [f"Type your plan over the example, then run: overload-sched solve {shlex.quote(str(path))}{options}"]
