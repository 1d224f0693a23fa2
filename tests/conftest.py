import os
import pickle
import shutil
import subprocess
import sys
from functools import lru_cache
from importlib.util import find_spec
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings
from hypothesis.internal.conjecture import providers

from overload_sched.engines.compiled import wait_until_ready
from overload_sched.errors import InputError
from overload_sched.formats.project.mpxj import java as bridge

os.environ["OVERLOAD_SCHED_STRICT"] = "1"  # an engine that fails is an error, and no warning

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")
# Hypothesis also draws the constants of the loaded modules, so that examples would depend on the tests' order.
providers._get_local_constants = lambda: providers._local_constants


@pytest.fixture(scope="session", autouse=True)
def _compiled_kernels():
    wait_until_ready()


@pytest.fixture
def forgiving(monkeypatch):
    """As for a user, whose solve goes on with a warning when an engine fails."""
    monkeypatch.delenv("OVERLOAD_SCHED_STRICT")


@pytest.fixture(scope="session")
def shared():
    """The public reference files, which lie beside the clone."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not (folder / "psplib").is_dir():
        pytest.skip("the public reference files are not in ../shared")
    return folder


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import expect, sync_playwright

    if not (chromium := shutil.which("chromium")):
        pytest.skip("chromium is not on the PATH")
    flags = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
    expect.set_options(timeout=30_000)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=flags)


@pytest.fixture(scope="session")
def libreoffice(tmp_path_factory):
    """Opens files with default settings, and gives each as saved with another extension. A call takes seconds."""
    if not (program := shutil.which("soffice")):
        pytest.skip("LibreOffice is not installed")
    profile = tmp_path_factory.mktemp("libreoffice").as_uri()

    def saved_as(suffix, *files):
        folder = tmp_path_factory.mktemp("saved")
        flags = [f"-env:UserInstallation={profile}", "--headless", "--convert-to", suffix[1:], "--outdir", folder]
        subprocess.run([program, *flags, *files], check=True, capture_output=True)
        return [folder / Path(file).with_suffix(suffix).name for file in files]

    return saved_as


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("CI"):
        report.outcome, report.longrepr = "failed", f"No test may skip in CI: {report.longrepr}"
    return report


@pytest.fixture(scope="session")
def java():
    if not (find_spec("mpxj") and find_spec("jpype")):
        pytest.skip('the "project" extra is not installed')
    if not (shutil.which("java") or os.environ.get("JAVA_HOME")):
        pytest.skip("Java is not installed")


@pytest.fixture(scope="session")
def ask(java):
    command = [sys.executable, "-P", Path(__file__).parent / "formats/project/one_jvm.py"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as server:

        def answered(request):
            pickle.dump(request, server.stdin)
            server.stdin.flush()
            if isinstance(answer := pickle.load(server.stdout), InputError):
                raise answer
            return answer

        yield answered


@pytest.fixture(scope="module")
def one_jvm(ask):
    """Reads go to one process that stays."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(bridge, "_ask", lru_cache(maxsize=8)(ask))
        yield


@pytest.fixture(scope="session")
def judge(ask, shared):
    return lambda *arguments: ask((shared / "cases/judge", *arguments))
