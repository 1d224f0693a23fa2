from xml.etree import ElementTree

import pytest
from PIL import Image, ImageColor

from overload_sched import Activity, Effort, Resource, solve
from overload_sched.errors import InputError
from overload_sched.problem.model.problem import Problem
from overload_sched.report import picture
from overload_sched.report.charts import drawing

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def texts(result, folder):
    picture.write(result, folder / "plan.svg")
    return [each.text for each in ElementTree.parse(folder / "plan.svg").iterfind(".//{*}text")]


def test_a_png_holds_bars_load_and_overload(refit, tmp_path):
    picture.write(refit, tmp_path / "plan.PNG")
    with Image.open(tmp_path / "plan.PNG") as image:
        counts = {colour: count for count, colour in image.convert("RGB").getcolors(1 << 24)}
    assert all(
        counts[ImageColor.getrgb(each)] > 1000 for each in (drawing.ACTIVITY, drawing.LOAD, drawing.OVERLOAD_FILL)
    )


def test_names_are_drawn_as_typed(hostile, tmp_path):
    assert set(hostile.starts) <= set(texts(hostile, tmp_path))


def test_a_large_plan_says_which_resources_are_drawn(large, tmp_path):
    assert "The 8 busiest of 200 resources are drawn." in " ".join(texts(large, tmp_path))


def test_with_no_schedule_the_picture_says_why(impossible, tmp_path):
    assert "A <b> clashes." in " ".join(texts(impossible, tmp_path))


def test_an_empty_plan_is_drawn(scheduled, tmp_path):
    assert "0 activities" in texts(scheduled(Problem(1, [], []), {}), tmp_path)


def test_another_extension_is_refused_and_leaves_no_file(refit, tmp_path):
    with pytest.raises(InputError, match=r"\.png or \.svg"):
        picture.write(refit, tmp_path / "plan.gif")
    assert not list(tmp_path.iterdir())


def test_an_effort_is_drawn_at_its_pace(tmp_path):
    activities = [Activity("write", effort=Effort(["Ann"], 12, most=8))]
    result = solve(Problem(3, [Resource("Ann", [8, 0, 4])], activities))
    assert {"Paused", "Slower"} <= set(texts(result, tmp_path))
