"""A job that is forked from the warm process must behave as one that is started afresh."""

import json
import subprocess
import sys

import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="jobs are forked only on Linux")

JOBS = {
    "arguments": "import sys; print(sys.argv[1:], __name__)",
    "message": "import sys; sys.exit('Error: no')",
    "crash": "1 / 0",
    "killed": "import os; os.kill(os.getpid(), 9)",
    "loaded": "import sys; print('pandas' in sys.modules, 'latentecon' in sys.modules)",
}
DRIVER = """
import json, subprocess, sys
from latentecon.replication import launch, warm_start

def run_all():
    commands = {name: [sys.executable, "-P", warm_start.__file__, name, "a b"] for name in sys.argv[1:]}
    runs = {name: subprocess.run(words, capture_output=True, text=True) for name, words in commands.items()}
    return {name: [run.returncode, run.stdout, run.stderr.splitlines()[-1:]] for name, run in runs.items()}

cold = run_all()
launch.start_warm_server()
print(json.dumps([cold, run_all()]))
"""


@pytest.fixture(scope="module")
def outcomes(tmp_path_factory):
    folder = tmp_path_factory.mktemp("jobs")
    for name, code in JOBS.items():
        (folder / name).write_text(code)
    return json.loads(subprocess.check_output([sys.executable, "-c", DRIVER, *JOBS], cwd=folder, timeout=300))


@pytest.mark.parametrize(("name", "status"), [("arguments", 0), ("message", 1), ("crash", 1)])
def test_the_output_and_the_status_are_those_of_a_fresh_process(outcomes, name, status):
    cold, warm = outcomes
    assert warm[name] == cold[name]
    assert warm[name][0] == status


def test_a_killed_job_fails_and_the_next_one_runs(outcomes):
    _, warm = outcomes
    assert warm["killed"] == [1, "", ["The job was killed, perhaps for lack of memory."]]
    assert warm["loaded"][0] == 0


def test_only_other_peoples_packages_are_loaded_ahead(outcomes):
    assert [run["loaded"][1] for run in outcomes] == ["False False\n", "True False\n"]
