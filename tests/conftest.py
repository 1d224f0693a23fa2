import os
import shutil
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from overload_sched.engines.compiled import wait_until_ready

os.environ["OVERLOAD_SCHED_STRICT"] = "1"  # an engine that fails is an error, and no warning

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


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


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("CI"):
        report.outcome, report.longrepr = "failed", f"No test may skip in CI: {report.longrepr}"
    return report
