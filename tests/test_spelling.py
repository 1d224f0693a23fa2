from dataclasses import fields

import pytest
from click.testing import CliRunner

from overload_sched import InputError, read
from overload_sched.cli import program
from overload_sched.options import OPTIONS
from overload_sched.plans.model.question import Question, ReadArguments
from overload_sched.spelling import flag, respelled


def test_an_error_names_the_keyword_in_python_and_the_flag_in_a_command(tmp_path):
    (file := tmp_path / "plan.json").write_text('{"horizon": 1, "resources": [], "activities": []}')
    assert "--max: there is no resource" in CliRunner().invoke(program, ["solve", str(file), "--max", "x=1"]).stderr
    with pytest.raises(InputError, match=", maximum: there is no resource"):
        read(file, maximum={"x": 1})


def test_every_reading_option_has_both_spellings():
    flags = {each for option in program.get_command(None, "solve").params for each in option.opts}
    assert list(OPTIONS) == [field.name for field in fields(Question) if field.compare]
    assert [*OPTIONS, "question", "save_question"] == list(ReadArguments.__annotations__)
    for name in OPTIONS:
        assert flag(name) in flags
        assert respelled(flag(name)) == name


@pytest.mark.parametrize(
    ("written", "said"),
    [
        ("Pass --date-order dmy for it, or see --start-date", 'Pass date_order="dmy" for it, or see start_date='),
        ('name it with --column "Job=name"', 'name it with columns={"Job": "name"}'),
        ('no task "--max", so run: dask worker --nthreads 1', 'no task "--max", so run: dask worker --nthreads 1'),
    ],
)
def test_a_cure_is_said_in_python_and_a_users_text_stays(written, said):
    assert str(InputError(written)) == said
