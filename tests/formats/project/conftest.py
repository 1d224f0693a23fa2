import json
import subprocess
import sys
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def refit():
    return Path(__file__).resolve().parents[3] / "instances" / "refit.xml"


@pytest.fixture(scope="session")
def with_mpxj(java):
    """Runs a command of with_mpxj.py, which uses none of the package, and gives what it found."""

    def run(*arguments):
        script = Path(__file__).with_name("with_mpxj.py")
        done = subprocess.run([sys.executable, script, *arguments], capture_output=True, text=True, check=False)
        assert done.returncode == 0, done.stderr
        return json.loads(done.stdout.splitlines()[-1])

    return run


@pytest.fixture
def two_projects(tmp_path):
    """An XER with IDs too large for MS Project, a resource assigned twice, and a level of effort."""
    week = "".join(f"(0||{day}()({'(0||0(s|08:00|f|16:00)())' * (1 < day < 7)}))" for day in range(1, 8))
    tables = f"""
        PROJECT proj_id,proj_short_name,clndr_id,plan_start_date,export_flag
            1,NORTH,1,2027-03-01 08:00,Y
            2,SOUTH,1,2027-03-01 08:00,Y
        CALENDAR clndr_id,default_flag,clndr_name,day_hr_cnt,clndr_data
            1,Y,Site,8,(0||CalendarData()((0||DaysOfWeek()({week}))))
        PROJWBS wbs_id,proj_id,seq_num,wbs_short_name,wbs_name
            9000011,1,1,NORTH,Depot
            9000012,2,1,SOUTH,Depot
        RSRC rsrc_id,rsrc_name,rsrc_type,clndr_id
            7000001,Gang,RT_Labor,1
        TASK task_id,proj_id,wbs_id,clndr_id,task_type,status_code,task_code,task_name,target_drtn_hr_cnt,remain_drtn_hr_cnt,target_start_date,target_end_date
            9000001,1,9000011,1,TT_Task,TK_NotStart,A10,Dig,16,16,2027-03-01 08:00,2027-03-02 16:00
            9000002,1,9000011,1,TT_Task,TK_NotStart,A20,Gießen,8,8,2027-03-03 08:00,2027-03-03 16:00
            9000003,1,9000011,1,TT_LOE,TK_NotStart,A30,Supervise,24,24,2027-03-01 08:00,2027-03-03 16:00
            9000004,2,9000012,1,TT_Task,TK_NotStart,B10,Paint,8,8,2027-03-01 08:00,2027-03-01 16:00
        TASKPRED task_pred_id,task_id,pred_task_id,proj_id,pred_proj_id,pred_type,lag_hr_cnt
            1,9000002,9000001,1,1,PR_FS,0
        TASKRSRC taskrsrc_id,task_id,proj_id,rsrc_id,target_qty,remain_qty,target_qty_per_hr,remain_qty_per_hr
            1,9000001,1,7000001,16,16,1,1
            2,9000001,1,7000001,32,32,2,2
    """  # noqa: E501
    lines = ["ERMHDR\t19.12\t2027-01-01\tProject\tadmin\tadmin\tdb\tProject Management\tUSD"]
    for line in tables.strip().replace(",", "\t").splitlines():
        is_row = line.strip()[0].isdigit()
        lines.append(f"%R\t{line.strip()}" if is_row else "%T\t" + line.strip().replace(" ", "\n%F\t"))
    path = tmp_path / "two.xer"
    path.write_text("\n".join([*lines, "%E\n"]), encoding="cp1252")
    return path
