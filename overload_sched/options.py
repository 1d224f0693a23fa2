"""The one table of reading options. The flags, `read`'s keywords, the page's fields and a saved question spell it."""

from typing import Literal, NamedTuple

# How it is given: once; as often as wanted; as NAME=VALUE, as often as wanted; or with no value.
Form = Literal["one", "many", "named", "switch"]


class Option(NamedTuple):
    name: str  # the keyword
    flag: str
    form: Form
    metavar: str
    help: str
    for_plans: bool = False  # it needs a task list or a project file

    @property
    def choices(self) -> list[str]:
        return self.metavar[1:-1].split("|") if self.metavar.startswith("[") and self.form == "one" else []


# fmt: off
_TABLE = (
    Option("horizon", "--horizon", "one", "N|DATE", "The hard deadline: a number of slots, or a last day."),
    Option("ideal", "--ideal", "named", "[NAME=]N", "Capacity at no cost."),
    Option("maximum", "--max", "named", "[NAME=]N", "Hard ceiling."),
    Option("goal", "--goal", "one", "[overload|finish|peak|money|smooth]",
           "The least overload, the earliest finish, the fewest extra hands, the least money, or the most even load."
           "  [default: overload]"),
    Option("rate", "--rate", "named", "[NAME=]90",
           "Money for an hour of overtime. 90:2h,130 is 90 for two hours in each period, and 130 beyond."),
    Option("max_overtime", "--max-overtime", "many", "[NAME=]8h/week", "The most overtime in each day or week."),
    Option("penalty", "--penalty", "one", "[linear|quadratic]", "How overload is priced."),
    Option("rules", "--rules", "one", "paper|FILE", "The paper's rules, or a JSON file of rules."),
    Option("move_cost", "--move-cost", "one", "N", "Cost per slot moved from the current plan."),
    Option("change_cost", "--change-cost", "one", "N", "Cost of moving an activity at all, however far."),
    Option("max_moves", "--max-moves", "one", "N", "The most tasks that get new dates."),
    Option("freeze_until", "--freeze-until", "one", "DATE", "What starts by then stays, and nothing moves there."),
    Option("keep_float", "--keep-float", "one", "DAYS", "Each task keeps so much float, or all that it has."),
    Option("keep_due", "--keep-due", "switch", "", "Due dates are limits, even where they are the finish.", True),
    Option("relevel", "--relevel", "switch", "", "Lift the constraints that an earlier levelling wrote.", True),
    Option("flexible", "--flexible", "switch", "", "Hours of work go at any pace between a task's dates.", True),
    Option("split", "--split", "one", "N", "Tasks that have not started may pause so many times.", True),
    Option("pins", "--pin", "named", "ID[=DATE]", "The task stays where it is, or starts on that date."),
    Option("cures", "--cure", "many", "JSON", "A change to a task, a link or a resource, as a suggestion gives it."),
    Option("start_date", "--start-date", "one", "DATE", "The day of slot 0, such as 2027-03-01."),
    Option("slot", "--slot", "one", "day|hour|15min", "The working time in one slot."),
    Option("work_days", "--work-days", "one", "DAYS", "Such as mon-sat.  [default: mon-fri]"),
    Option("work_hours", "--work-hours", "one", "PERIODS",
           "Such as 09:00-17:00 or 22:00-06:00.  [default: 08:00-12:00,13:00-17:00]"),
    Option("holidays", "--holidays", "many", "DATES", "Days off, with commas."),
    Option("project", "--project", "one", "NAME", "Read this project alone, of a file that holds several."),
    Option("move_projects", "--move-project", "many", "NAME", "Move only this project.", True),
    Option("leave_out", "--leave-out", "many", "NAME", "Plan without this project, summary or task.", True),
    Option("resources", "--resource", "many", "NAME", "Level only this resource.", True),
    Option("skip_resources", "--skip-resource", "many", "NAME", "Do not level this one.", True),
    Option("per", "--per", "one", "[slot|day|week]", "The period over which work is set against time.", True),
    Option("today", "--today", "one", "DATE", "No work that remains starts before this day.", True),
    Option("keep_manual", "--keep-manual", "switch", "", "Keep manually scheduled tasks.", True),
    Option("open_roles", "--open-roles", "switch", "",
           "Give a Primavera role's work to those who have the role.", True),
    Option("sheet", "--sheet", "one", "NAME", "Which sheet of a workbook holds the tasks."),
    Option("columns", "--column", "named", "HEADING=ROLE", "What a column holds: name, duration, ignore, ..."),
    Option("date_order", "--date-order", "one", "[dmy|mdy|ymd]", "How to read 03/04/2027."),
    Option("encoding", "--encoding", "one", "NAME", "The encoding of a text file, such as cp1252."),
)
# These two stand for the others, and are no part of a question.
QUESTION_FILES = (
    Option("question", "--question", "one", "FILE", "Take the options in this JSON file. Flags override them."),
    Option("save_question", "--save-question", "one", "FILE", "Write the options in force, for --question."),
)
# fmt: on
OPTIONS = {option.name: option for option in _TABLE}
