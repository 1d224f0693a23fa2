"""The guards and the command, over plain HTTP."""

import http.client
import json
import os
import re
import shlex
import signal
import socket
import subprocess
import sys
import time
from pathlib import Path
from urllib.parse import parse_qs, quote, urlsplit

import psutil
import pytest
from click.testing import CliRunner

from overload_sched import write
from overload_sched.cli import program
from overload_sched.problem.model import limits
from tests.app.plans import CLASHES, SHEET, endless


class Client:
    def __init__(self, address):
        parts = urlsplit(address)
        self.port, [self.token] = parts.port, parse_qs(parts.query)["token"]

    def send(self, path, body=None, **headers):
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=60)
        try:
            connection.request("GET" if body is None else "POST", path, body, headers)
            response = connection.getresponse()
            return response.status, response.read().decode(), response.headers
        finally:
            connection.close()

    def call(self, name, body=None, **values):
        status, text, _ = self.send(f"/{self.token}/api/{name}", json.dumps(values) if body is None else body)
        return status, json.loads(text)

    def after(self, name, **values):
        """The plan, when a search has ended."""
        self.call(name, **values)
        while self.call("progress")[1]:
            time.sleep(0.02)
        return self.call("view")[1]["plan"]

    def upload(self, name, content):
        return self.call(f"upload?name={quote(name)}", content)


@pytest.fixture
def client(serve):
    return Client(serve().address)


def test_every_request_needs_the_token(client):
    status, _, headers = client.send(f"/?token={client.token}")
    assert status == 200
    assert "default-src 'none'" in headers["Content-Security-Policy"]
    for path in ("/", "/?token=", "/?token=%C3%A9", "/static/main.js", f"/{client.token[:-1]}/take/own"):
        status, text, _ = client.send(path)
        assert (status, client.token in text) == (403, False)
    assert client.send("/api/example", "{}")[0] == 403


def test_each_server_has_its_own_token(serve):
    assert Client(serve().address).token != Client(serve().address).token


def test_another_host_or_origin_is_refused_even_with_the_token(client):
    path, own = f"/{client.token}/api/example", f"127.0.0.1:{client.port}"
    for headers in ({"Host": f"other.test:{client.port}"}, {"Origin": "http://other.test"}, {"Origin": "null"}):
        assert client.send(path, "{}", **headers)[0] == 403
    assert client.call("view")[1]["plan"] is None
    assert client.send(path, "{}", Origin=f"http://{own}")[0] == 200


def test_no_path_in_a_request_is_read_or_written(client, tmp_path):
    (rules := tmp_path / "rules.json").write_text('[{"type": "max_consecutive", "count": 2}]')
    assert client.upload(str(tmp_path / "plan.csv"), SHEET)[1]["plan"]["chart"]["tasks"]
    assert list(tmp_path.iterdir()) == [rules]
    for question in ({"rules": str(rules)}, {"rules": [str(rules)]}, {"path": str(rules)}):
        assert client.call("ask", question=question)[0] == 400
    for name in ("../routes.py", "..%2Froutes.py", "index.html"):
        assert client.send(f"/{client.token}/static/{name}")[0] == 404


def test_an_upload_past_the_limit_is_refused_whether_or_not_it_states_its_size(client, monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", 100)
    for content in (b"x" * 101, iter([b"x" * 101])):
        assert client.upload("plan.csv", content) == (413, {"error": "The file is larger than the limit of 100 bytes."})


@pytest.mark.parametrize(
    ("name", "body"),
    [
        ("move", "[1]"),
        ("move", '{"key": "nobody", "by": 1}'),
        ("solve", '{"limit": NaN}'),
        ("apply", '{"number": 0, "limit": 1}'),
        ("pick", '{"horizon": 3}'),
        ("ask", '{"question": {"horizon": "soon"}}'),
        ("ask", '{"question": {"rules": [{"type": "nap"}]}}'),
        ("undo", '{"version": -1}'),
        ("tick", '{"move": 0, "taken": true}'),
        ("open_scenario", '{"name": "nothing"}'),
        ("resume", '{"id": "nothing"}'),
    ],
)
def test_a_senseless_request_gets_a_message_and_changes_nothing(client, name, body):
    before = client.call("example")
    status, answer = client.call(name, body)
    assert (status, list(answer)) == (400, ["error"])
    assert client.call("view") == before


def test_a_schedule_that_breaks_something_is_not_handed_out(client):
    tasks = client.call("example")[1]["plan"]["chart"]["tasks"]
    client.call("move", key=tasks[-1]["key"], by=-3)
    assert client.send(f"/{client.token}/take/own")[0] == 400


def test_a_project_file_is_solved_steered_and_handed_back_in_its_own_kind(client, one_jvm):
    client.upload("two-jobs.xer", Path(__file__).with_name("two-jobs.xer").read_bytes())
    plan = client.after("solve", limit=30)
    assert "overtime falls from 16 hours to 0" in plan["answer"]["text"]
    client.call("pin", key="Fence")
    _, text, headers = client.send(f"/{client.token}/take/own")
    assert "two-jobs-levelled.xer" in headers["Content-Disposition"]
    assert "CURRTYPE" in text
    assert "has no overtime" in client.upload("again.xer", text.encode())[1]["plan"]["answer"]["text"]


def test_a_suggestion_to_move_a_pin_moves_it_and_changes_nothing_in_the_file(client):
    client.call("example")
    client.call("move", key="Hang doors", by=-3)
    suggestions = client.after("solve", limit=30)["answer"]["suggestions"]
    plan = client.after("apply", number=["Move the pin" in each for each in suggestions].index(True), limit=30)
    assert [(task["key"], task["at"]) for task in plan["chart"]["tasks"] if task["pinned"]] == [("Hang doors", [5, 7])]
    assert (plan["answer"]["status"], plan["caveats"]) == ("optimal", [])


def test_work_is_offered_back_without_an_orderly_end_and_its_question_serves_next_weeks_file(client, serve, shelf):
    client.upload("plan.csv", CLASHES)
    client.call("ask", question={"max_moves": 2, "pins": {"A1": None, "C1": None}})
    client.after("solve", limit=30)
    client.call("first", count=1)
    shown, later = client.call("view")[1]["plan"], Client(serve().address)
    while "1 move accepted" not in str(kept := later.call("view")[1]["kept"]):
        time.sleep(0.05)
    back = later.after("resume", id=kept[0]["id"])
    assert [back[each] for each in ("answer", "chart", "question")] == [
        shown[k] for k in ("answer", "chart", "question")
    ]

    assert later.upload("next.csv", CLASHES.replace(b"A1,", b"A9,"))[1]["plan"]["earlier"] == "plan.csv"
    again = later.after("ask_again")
    assert (again["question"]["max_moves"], again["question"]["pins"]) == (2, {"C1": None})
    assert '"A1"' in again["answer"]["remarks"][0]


def test_damaged_work_and_a_shelf_that_cannot_be_written_are_said(serve, shelf, monkeypatch):
    (shelf / "file").touch()
    monkeypatch.setenv("OVERLOAD_SCHED_WORK", str(shelf / "file"))
    client = Client((server := serve()).address)
    assert "damaged" in client.upload("plan.overload", b"PK")[1]["error"]
    client.call("example")
    client.call("ask", question={"max_moves": 2})
    server.workspace.keep()
    assert "Your work cannot be kept" in client.call("pulse")[1]["unkept"]


def test_the_examples_command_runs_from_any_folder(client, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    words = shlex.split(client.call("example")[1]["plan"]["command"])
    assert CliRunner().invoke(program, words[1:]).exit_code == 0


def test_the_reports_notes_have_real_line_breaks(client):
    client.call("example")
    report = client.send(f"/{client.token}/take/report")[1]
    [note] = re.findall(r"<li>Read the columns.*?</li>", report, re.DOTALL)
    assert "<br>" in note
    assert "\\n" not in note


def test_the_command_listens_on_this_machine_only_and_ctrl_c_ends_it_and_keeps_the_best_of_its_solve(tmp_path, serve):
    write(endless(), file := tmp_path / "plan.json")
    content, scratch = file.read_bytes(), tmp_path / "scratch"
    scratch.mkdir()
    command = [sys.executable, "-m", "overload_sched", "open", file, "--no-browser"]
    environment = {**os.environ, "TMPDIR": str(scratch)}
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True, "cwd": Path(__file__).parents[2]}
    with subprocess.Popen(command, env=environment, **pipes) as process:
        try:
            client = Client(process.stdout.readline().strip())
            assert client.call("solve", limit=3600)[1]["search"]
            listening = [
                each.laddr for each in psutil.Process(process.pid).net_connections() if each.status == "LISTEN"
            ]
            assert listening == [("127.0.0.1", client.port)]
            while not any(cost for _, cost, _ in client.call("progress")[1]["history"]):
                time.sleep(0.02)
            process.send_signal(signal.SIGINT)
            assert "Traceback" not in process.communicate(timeout=60)[1]
        finally:
            process.kill()
    assert (process.returncode, file.read_bytes(), list(scratch.iterdir())) == (0, content, [])
    later = Client(serve().address)
    assert later.after("resume", id=later.call("view")[1]["kept"][0]["id"])["answer"]["status"] == "feasible"


def test_a_missing_file_a_port_in_use_and_a_missing_extra_are_said(monkeypatch):
    def said(*arguments):
        run = CliRunner().invoke(program, ["open", "--no-browser", *arguments], catch_exceptions=False)
        assert run.exit_code == 2
        return run.stderr

    assert "nowhere.csv: there is no such file" in said("nowhere.csv")
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert "cannot be used" in said("--port", str(taken.getsockname()[1]))
    monkeypatch.setitem(sys.modules, "uvicorn", None)
    assert '"app" extra' in said()
