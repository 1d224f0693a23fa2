import runpy
from pathlib import Path

import pytest


@pytest.mark.parametrize("model", sorted(Path(__file__).parents[1].glob("models/*.py")), ids=lambda path: path.stem)
def test_a_model_runs_to_a_proved_optimum(model, capsys):
    runpy.run_path(str(model), run_name="__main__")
    assert capsys.readouterr().out.startswith("Optimal")
