import pytest

from overload_sched.solving.cores import usable_cores


@pytest.mark.parametrize(
    "files",
    [
        {"sys/fs/cgroup/cpu.max": "50000 100000"},
        {"sys/fs/cgroup/cpu/cpu.cfs_quota_us": "100000", "sys/fs/cgroup/cpu/cpu.cfs_period_us": "100000"},
        {"proc/self/cgroup": "0::/pod/job\n", "sys/fs/cgroup/pod/cpu.max": "100000 100000"},
    ],
)
def test_a_containers_quota_limits_the_cores(tmp_path, files):
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert usable_cores(tmp_path) == 1


def test_no_quota_is_no_limit(tmp_path):
    unlimited = usable_cores(tmp_path)
    (tmp_path / "sys/fs/cgroup").mkdir(parents=True)
    (tmp_path / "sys/fs/cgroup/cpu.max").write_text("max 100000")
    assert usable_cores(tmp_path) == unlimited
