import sys
from itertools import islice, pairwise

import pytest
from hypothesis import given, settings

from overload_sched.errors import InputError
from overload_sched.problem.result import Result
from overload_sched.report.charts.drawing import Drawing
from overload_sched.report.charts.figure import figure
from overload_sched.report.facts import facts_of
from tests.brute_force import valid_placements, valid_schedules
from tests.report.conftest import result_at
from tests.strategies import mixed_problems, tiny_problems


def area(figure, name):
    return sum(
        width * y for trace in figure.data if trace.name == name for width, y in zip(trace.width, trace.y, strict=True)
    )


def test_the_figure_has_each_activity_and_the_overload_before_and_after(refit):
    figure = refit.plot()
    [bars] = [trace for trace in figure.data if trace.name == "Task"]
    assert (bars.base, bars.x) == ((0, 2, 3), (2, 2, 3))
    assert figure.layout.yaxis.ticktext == ("Strip", "Wire", "Paint", "Handover")
    assert (area(figure, "Overtime before"), area(figure, "Overtime")) == (32, 8)
    assert {"Available", "Max", "Milestone", "Before", "Due"} <= {trace.name for trace in figure.data}


@settings(max_examples=40)
@given(tiny_problems(most_activities=3, longest=5))
def test_the_hatched_area_is_the_overload(problem):
    for starts, modes, verdict in islice(valid_schedules(problem), 1):
        result = Result(
            problem=problem, status="feasible", cost=verdict.cost, lower_bound=0, starts=starts, modes=modes
        )
        figure = result.plot()
        assert area(figure, "Overload") == sum(map(sum, verdict.overload.values()))
        assert area(figure, "Load") + area(figure, "Overload") == sum(map(sum, verdict.load.values()))


@settings(max_examples=40)
@given(mixed_problems())
def test_pauses_steps_periods_and_decimals_are_drawn_with_the_checkers_overload(problem):
    for *placement, verdict in islice(valid_placements(problem), 1):
        drawing = Drawing.of(facts_of(result_at(problem, *placement)))
        for panel in drawing.panels:
            period = panel.profile.resource.period
            drawn = sum(run.overload * -(-(run.end - run.start) // period) for run in panel.runs)
            assert drawn == pytest.approx(sum(verdict.overload[panel.profile.name]))
        assert len(figure(drawing)["data"]) > 0


def test_nights_are_drawn_by_the_day_and_a_weekend_as_a_pause(site):
    drawing = Drawing.of(facts_of(site))
    assert drawing.panels[0].overloaded == [(96, 120, 12, 8, 4)]
    assert drawing.pauses == [(120, 48, 1)]


def test_activities_that_share_a_row_never_overlap(large):
    drawing = Drawing.of(facts_of(large))
    placed = sorted((lane, bar.start, bar.end) for bar, lane in drawing.placed)
    assert all(one[0] < other[0] or one[2] <= other[1] for one, other in pairwise(placed))
    assert (len(placed), len(drawing.panels)) == (5000, 8)
    assert drawing.rows < 40


def test_labels_hold_no_tag_and_no_mathematics(hostile):
    assert not set("<>$") & set("".join(hostile.plot().layout.yaxis.ticktext))


def test_with_no_schedule_the_figure_says_why(impossible):
    assert "A &lt;b&gt; clashes." in impossible.plot().layout.annotations[0].text


def test_a_missing_library_names_the_extra(refit, monkeypatch):
    monkeypatch.setitem(sys.modules, "plotly.graph_objects", None)
    with pytest.raises(InputError, match=r"pip install \"\.\[report\]\""):
        refit.plot()
