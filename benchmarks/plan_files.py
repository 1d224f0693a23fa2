"""A generated plan as Primavera and MS Project save it."""

from collections.abc import Iterator, Sequence

from benchmarks.plans import OPENING, Job, Plan, Share, Shifts, moment

_EXCEL_DAY = OPENING.toordinal() - 693_594
_LINKS = ("FF", "FS", "SF", "SS")


def _calendars(plan: Plan) -> dict[Shifts, int]:
    every = dict.fromkeys([*plan.calendars, *(person.shifts for person in plan.people)])
    return {shifts: number for number, shifts in enumerate(every, 1)}


def _left(plan: Plan, job: Job, share: Share) -> list[int]:
    """The hours of an assignment that are still to be worked."""
    return [hour for hour in job.worked(share, job.start) if hour >= (plan.today or 0)]


def _resume(plan: Plan, job: Job) -> int:
    return job.begin(max(job.start, plan.today or 0))


def _has_begun(plan: Plan, job: Job) -> bool:
    return job.start < (plan.today or 0)


def as_xer(plan: Plan) -> bytes:
    numbers = _calendars(plan)

    def at(hour: int | None) -> str:
        return "" if hour is None else f"{moment(hour):%Y-%m-%d %H:%M}"

    def activity(job: Job) -> tuple[object, ...]:
        begun, end = _has_begun(plan, job), job.end(job.start)
        kind = "TT_FinMile" if not job.hours else "TT_Rsrc" if job.by_people else "TT_Task"
        status = "TK_Complete" if job.finished else "TK_Active" if begun else "TK_NotStart"
        left = ("", "") if job.finished else (at(_resume(plan, job)), at(end))
        actual = (at(job.start) * begun, at(end) * job.finished)
        constraint = ("CS_MSOA" if job.hours else "CS_MEOA") * (job.not_before is not None), at(job.not_before)
        names = (f"A{job.number}", f"Task {job.number}")
        lengths = (job.hours, 0 if job.finished else job.hours - job.done)
        return (
            job.number,
            1,
            900_000,
            numbers[job.shifts],
            kind,
            status,
            *names,
            *lengths,
            *actual,
            *left,
            *left,
            at(job.start),
            at(end),
            *constraint,
        )

    def assignments() -> Iterator[tuple[object, ...]]:
        for job, share in ((each, share) for each in plan.jobs for share in each.shares):
            whole, left = job.worked(share, job.start), _left(plan, job, share)
            dates = (at(left[0]), at(left[-1] + 1)) if left else ("", "")
            work = (share.units * len(whole), share.units * len(left), share.units * (len(whole) - len(left)))
            yield (
                job.number,
                1,
                share.person.number,
                *work,
                share.units,
                share.units,
                at(whole[0]),
                at(whole[-1] + 1),
                *dates,
            )

    waits = ((job.number, w.before.number, 1, 1, f"PR_{w.type}", w.lag) for job in plan.jobs for w in job.waits)
    rates = ((k.number, units, at(24 * day)) for k in plan.people for day, units in k.units)
    tables: dict[str, Sequence[Sequence[object]]] = {
        "PROJECT proj_id proj_short_name clndr_id last_recalc_date plan_start_date scd_end_date export_flag": [
            (1, "SITE", 1, at(plan.today or 0), at(0), at(plan.finish), "Y")
        ],
        "CALENDAR clndr_id default_flag clndr_name clndr_type day_hr_cnt clndr_data": [
            (number, "YN"[number > 1], shifts.name, "CA_Base", 8, _calendar_data(shifts))
            for shifts, number in numbers.items()
        ],
        "SCHEDOPTIONS schedoptions_id proj_id sched_retained_logic sched_calendar_on_relationship_lag": [
            (1, 1, "Y", "rcal_Successor")
        ],
        "PROJWBS wbs_id proj_id seq_num proj_node_flag wbs_short_name wbs_name": [(900_000, 1, 1, "Y", "SITE", "Site")],
        "RSRC rsrc_id clndr_id rsrc_name rsrc_type": [
            (k.number, numbers[k.shifts], f"Person {k.number}", "RT_Labor") for k in plan.people
        ],
        "RSRCRATE rsrc_rate_id rsrc_id max_qty_per_hr start_date": [(k, *row) for k, row in enumerate(rates, 1)],
        "TASK task_id proj_id wbs_id clndr_id task_type status_code task_code task_name target_drtn_hr_cnt "
        "remain_drtn_hr_cnt act_start_date act_end_date early_start_date early_end_date restart_date reend_date "
        "target_start_date target_end_date cstr_type cstr_date": list(map(activity, plan.jobs)),
        "TASKPRED task_pred_id task_id pred_task_id proj_id pred_proj_id pred_type lag_hr_cnt": [
            (k, *row) for k, row in enumerate(waits, 1)
        ],
        "TASKRSRC taskrsrc_id task_id proj_id rsrc_id target_qty remain_qty act_reg_qty target_qty_per_hr "
        "remain_qty_per_hr target_start_date target_end_date restart_date reend_date": [
            (k, *row) for k, row in enumerate(assignments(), 1)
        ],
    }
    lines: list[Sequence[object]] = [
        ("ERMHDR", "20.12", "2027-03-01", "Project", "admin", "admin", "db", "Project Management", "USD")
    ]
    for heading, rows in tables.items():
        name, *columns = heading.split()
        lines += [("%T", name), ("%F", *columns), *(("%R", *row) for row in rows)]
    return "".join("\t".join(map(str, line)) + "\r\n" for line in [*lines, ["%E"]]).encode()


def _calendar_data(shifts: Shifts) -> str:
    def day(number: int) -> str:
        spans = (
            f"(0||{k}(s|{begin:02}:00|f|{end:02}:00)())" for k, (begin, end) in enumerate(shifts.week[(number - 2) % 7])
        )
        return f"(0||{number}()({''.join(spans)}))"

    off = "".join(f"(0||{k}(d|{_EXCEL_DAY + each})())" for k, each in enumerate(sorted(shifts.off)))
    return f"(0||CalendarData()((0||DaysOfWeek()({''.join(map(day, range(1, 8)))}))(0||Exceptions()({off}))))"


def _xml(tag: str, *inner: str, **fields: object) -> str:
    return f"<{tag}>{''.join(f'<{k}>{v}</{k}>' for k, v in fields.items() if v is not None)}{''.join(inner)}</{tag}>"


def _at(hour: int | None, minutes: int = 0) -> str | None:
    return None if hour is None else moment(hour).replace(minute=minutes).isoformat()


def _length(hours: float) -> str:
    return f"PT{int(hours)}H{round(hours % 1 * 60)}M0S"


def as_mspdi(plan: Plan) -> bytes:
    numbers = _calendars(plan)

    def task(job: Job) -> str:
        begun, end, own = _has_begun(plan, job), job.end(job.start), not job.by_people
        going = begun and not job.finished
        links = (
            _xml(
                "PredecessorLink",
                PredecessorUID=w.before.number,
                Type=_LINKS.index(w.type),
                LinkLag=600 * w.lag,
                LagFormat=5,
            )
            for w in job.waits
        )
        return _xml(
            "Task",
            *links,
            UID=job.number,
            ID=job.number,
            Name=f"Task {job.number}",
            Type=int(own),
            OutlineLevel=1,
            Start=_at(job.start),
            Finish=_at(end),
            Duration=_length(job.hours),
            DurationFormat=5,
            Stop=_at(plan.today) if going else None,
            Resume=_at(_resume(plan, job)) if going else None,
            Milestone=int(not job.hours),
            ActualStart=_at(job.start) if begun else None,
            ActualFinish=_at(end) if job.finished else None,
            ActualDuration=_length(job.hours if job.finished else job.done),
            RemainingDuration=_length(0 if job.finished else job.hours - job.done),
            ConstraintType=0 if job.not_before is None else 4,
            CalendarUID=numbers[job.shifts] if own else -1,
            ConstraintDate=_at(job.not_before),
            IgnoreResourceCalendar=int(own),
        )

    def assignment(uid: int, job: Job, share: Share) -> str:
        whole, left = job.worked(share, job.start), _left(plan, job, share)
        begun = len(left) < len(whole)
        return _xml(
            "Assignment",
            UID=uid,
            TaskUID=job.number,
            ResourceUID=share.person.number,
            ActualStart=_at(whole[0]) if begun else None,
            ActualWork=_length(share.units * (len(whole) - len(left))),
            Delay=600 * share.wait,
            Finish=_at(whole[-1] + 1),
            RemainingWork=_length(share.units * len(left)),
            Start=_at(whole[0]),
            Resume=_at(left[0]) if begun and left else None,
            Units=share.units,
            Work=_length(share.units * len(whole)),
        )

    def resource(number: int, shifts: Shifts, units: Sequence[tuple[int, float]]) -> str:
        ends = [*(_at(24 * day - 1, 59) for day, _ in units[1:]), "2049-12-31T23:59:00"]
        periods = (
            _xml("AvailabilityPeriod", AvailableFrom=_at(24 * day), AvailableTo=end, AvailableUnits=figure)
            for (day, figure), end in zip(units, ends, strict=True)
        )
        return _xml(
            "Resource",
            _xml("AvailabilityPeriods", *periods),
            UID=number,
            ID=number,
            Name=f"Person {number}",
            Type=1,
            CalendarUID=1000 + number,
        )

    own = (
        _xml(
            "Calendar",
            UID=1000 + k.number,
            Name=f"Person {k.number}",
            IsBaseCalendar=0,
            BaseCalendarUID=numbers[k.shifts],
        )
        for k in plan.people
    )
    shares = ((job, share) for job in plan.jobs for share in job.shares)
    text = _xml(
        "Project",
        _xml("Calendars", *(_calendar(shifts, number) for shifts, number in numbers.items()), *own),
        _xml("Tasks", *map(task, plan.jobs)),
        _xml("Resources", *(resource(k.number, k.shifts, k.units) for k in plan.people)),
        _xml("Assignments", *(assignment(uid, *pair) for uid, pair in enumerate(shares, 1))),
        Title="Site",
        StartDate=_at(0),
        FinishDate=_at(plan.finish),
        CalendarUID=1,
        MinutesPerDay=480,
        StatusDate=_at(plan.today),
    )
    return text.replace("<Project>", '<Project xmlns="http://schemas.microsoft.com/project">').encode()


def _calendar(shifts: Shifts, number: int) -> str:
    def day(number: int) -> str:
        spans = shifts.week[(number - 2) % 7]
        times = (_xml("WorkingTime", FromTime=f"{begin:02}:00:00", ToTime=f"{end:02}:00:00") for begin, end in spans)
        return _xml("WeekDay", _xml("WorkingTimes", *times), DayType=number, DayWorking=int(bool(spans)))

    periods = (
        _xml("TimePeriod", FromDate=_at(24 * each), ToDate=_at(24 * each + 23, 59)) for each in sorted(shifts.off)
    )
    off = (_xml("WeekDay", period, DayType=0, DayWorking=0) for period in periods)
    return _xml(
        "Calendar",
        _xml("WeekDays", *map(day, range(1, 8)), *off),
        UID=number,
        Name=shifts.name,
        IsBaseCalendar=1,
        BaseCalendarUID=-1,
    )
