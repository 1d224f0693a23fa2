import json
import re
from datetime import date
from pathlib import Path

import jsonschema
import pytest
from hypothesis import given, settings

from overload_sched import InputError, check, read, rules, solve, write
from overload_sched.formats import instance_json, read_schedule
from overload_sched.formats.schema import instance_schema
from overload_sched.problem.model.rules import BUILT_IN
from tests.strategies import mixed_problems, tiny_problems

SAMPLES = Path(__file__).parent / "samples"
TEXT = """{
"horizon": 4,
"resources": [{"name": "crew", "ideal": [1, 1, 2, 3]}],
"activities": [{"name": "café", "duration": 2, "demand": {"crew": 1}, "planned": 1}]
}"""
VALIDATOR = jsonschema.Draft202012Validator(instance_schema())


@pytest.fixture
def reading(tmp_path):
    def read_text(text, saved_as="utf-8", **options):
        (tmp_path / "plan.json").write_bytes(text.encode(saved_as))
        return read(tmp_path / "plan.json", **options)

    return read_text


def with_field(field):
    return TEXT.replace('"horizon"', f'{field}, "horizon"')


def test_a_format_1_instance_and_result_always_open():
    problem = read(SAMPLES / "format-1-instance.json")
    assert {rule.kind for rule in problem.rules} == set(BUILT_IN)
    verdict = check(problem, *read_schedule(SAMPLES / "format-1-result.json", problem))
    assert (verdict.breaches, verdict.cost) == ((), 9)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_any_usual_encoding_gives_the_same_problem(reading, encoding):
    assert reading(TEXT, encoding) == reading(TEXT)


def test_a_schema_key_is_allowed(reading):
    assert reading(with_field('"$schema": "instance.schema.json", "format": 1.0')) == reading(TEXT)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (TEXT.replace('"planned"', '"dur\\u0061tion"'), 'line 4: duplicate key: "duration"'),
        (TEXT.replace("4", "NaN"), "line 2: NaN is not a number"),
        (TEXT.replace("4", "9" * 5000), "line 2: a number of 5,000 digits"),
        (TEXT.replace("4", "1e999"), "horizon: must be a whole number"),
        (TEXT.replace("4", str(10**12)), "horizon: 1000000000000 is past the limit"),
        (TEXT.replace('"crew": 1', f'"crew": {10**30}'), '("café").demand.crew: 1' + "0" * 30 + " is past the limit"),
        ("[" * 100_000, "nesting is deeper than the limit"),
        (TEXT[:-20], "may be cut short"),
        (TEXT.replace("3]", "3,]"), "no comma after the last item"),
        ("// mine\n" + TEXT, "line 1, column 1: JSON allows no comments"),
        (TEXT + TEXT, "more text follows"),
        ("\ufeff \n", "the file is empty"),
        ("[]", "must be an object"),
        ('{"starts": {}}', "this is a result"),
        (with_field('"format": 4'), "format 4, and this release reads formats up to 3"),
        (with_field('"format": "1"'), "format: must be a number from 1"),
        (with_field('"format": true'), "format: must be a number from 1"),
        (with_field('"origin": null'), 'there is no field "origin"'),
        (with_field('"self": 1'), 'there is no field "self"'),
        (with_field('"precedence": []'), 'Did you mean "precedences"?'),
    ],
    ids=lambda value: value[-30:],
)
def test_a_bad_file_is_refused_with_its_place_and_cause(reading, text, message):
    with pytest.raises(InputError, match=f"plan.json.*{re.escape(message)}"):
        reading(text)


def test_brackets_in_a_name_are_no_nesting(reading):
    assert reading(TEXT.replace("café", '\\"' + "[" * 50)).activities[0].name == '"' + "[" * 50


def test_options_override_the_file(reading):
    problem = reading(TEXT, horizon=5, maximum={"Crew": 4}, penalty="quadratic", rules="paper", move_cost=2)
    (crew,) = problem.resources
    assert (crew.ideal, crew.max, crew.penalty) == ((1, 1, 2, 3, 3), 4, "quadratic")
    assert (list(problem.rules), problem.activities[0].move_cost) == (rules.paper(), 2)


def test_a_horizon_may_be_the_last_day_of_a_calendar(reading):
    problem = reading(
        TEXT, start_date="2027-03-04", work_days="Mon-Sat", holidays="2027-03-05", horizon=date(2027, 3, 8)
    )
    assert problem.horizon == 3


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"horizn": 3}, 'Did you mean "horizon"?'),
        ({"max": 3}, 'Did you mean "maximum"?'),
        ({"horizon": 0}, "horizon: must be at least 1"),
        ({"horizon": "soon"}, "horizon: must be a number of slots or a date"),
        ({"horizon": "2027-03-08"}, "start_date"),
        ({"holidays": ["2027-03-08"]}, "start_date"),
        ({"ideal": {"crow": 1}}, 'ideal: there is no resource "crow". Did you mean "crew"?'),
        ({"ideal": -1}, "ideal: must be at least 0"),
        ({"work_days": "mon-fry"}, "work_days"),
        ({"work_hours": "9 to 5"}, "work_hours"),
        ({"encoding": "rot13"}, "encoding"),
        ({"rules": "papre"}, 'rules: must be "paper" or a JSON file'),
    ],
)
def test_a_bad_option_is_refused_by_name(reading, options, message):
    with pytest.raises(InputError, match=re.escape(message)):
        reading(TEXT, **options)


def test_a_fault_in_a_rules_file_names_that_file(reading, tmp_path):
    (tmp_path / "own.json").write_text('[{"type": "max_consecutive", "count": -1}]')
    with pytest.raises(InputError, match=r'own.json, rules\[0\] \("max_consecutive"\).count'):
        reading(TEXT, rules=tmp_path / "own.json")


def test_the_writer_puts_one_activity_on_a_line(reading, tmp_path):
    write(reading(TEXT), tmp_path / "out.json")
    line = '    {"name": "café", "duration": 2, "demand": {"crew": 1}, "planned": 1}'
    assert line in (tmp_path / "out.json").read_text("utf-8").splitlines()


def test_the_published_schema_is_the_current_one():
    published = json.loads((Path(__file__).parents[2] / "docs" / "instance.schema.json").read_text("utf-8"))
    assert published == instance_schema(), "run: overload-sched schema > docs/instance.schema.json"
    VALIDATOR.check_schema(published)
    VALIDATOR.validate(json.loads((SAMPLES / "format-1-instance.json").read_text()))


@settings(max_examples=30)
@given(tiny_problems())
def test_the_schema_accepts_whatever_is_written(problem):
    assert VALIDATOR.is_valid(json.loads(instance_json.dumps(problem)))


@pytest.mark.parametrize(
    "field", ['"origin": 1', '"rules": [{"type": "smooth"}]', '"rules": [{"type": "rest_after", "rest": 1, "step": 1}]']
)
def test_the_schema_refuses_a_wrong_field(field):
    assert not VALIDATOR.is_valid(json.loads(with_field(field)))


@settings(max_examples=60)
@given(mixed_problems(choices=True))
def test_format_2_is_written_whole_and_fits_the_schema(tmp_path_factory, problem):
    write(problem, file := tmp_path_factory.getbasetemp() / "mixed.json")
    assert read(file) == problem
    assert VALIDATOR.is_valid(written := json.loads(file.read_text()))
    assert written["format"] == 2


@pytest.mark.parametrize(("version", "cost"), [(2, 41.5), (3, 7)])
def test_an_instance_and_a_result_of_a_later_format_always_open(version, cost):
    problem = read(SAMPLES / f"format-{version}-instance.json")
    verdict = check(problem, read_schedule(SAMPLES / f"format-{version}-result.json", problem))
    assert (verdict.breaches, verdict.cost) == ((), cost)


def test_decimals_are_read_and_written_digit_for_digit(reading, tmp_path):
    with pytest.raises(InputError, match=r"0\.10000000000000000001 has more than 9 decimal places"):
        reading(TEXT.replace('"crew": 1', '"crew": 0.10000000000000000001'))
    problem = reading(TEXT.replace('"crew": 1', '"crew": 99.9999').replace("3]", '3], "weight": 9999.9999999'), ideal=0)
    write(solve(problem, engine="native"), tmp_path / "result.json")
    assert '"cost": 1999997.99998000002,' in (tmp_path / "result.json").read_text()
