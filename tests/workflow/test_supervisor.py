"""A job must behave, and fail, in the same way whether it is forked from the warm process or not."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from latentecon.replication.execution.warm_start import ADDRESS
from latentecon.replication.runner import launch
from tests.project import ROOT

SERVER = """
import os, sys
from latentecon.replication.runner import launch
launch.start_warm_server()
print(os.environ.get(launch.warm_start.ADDRESS, ""), flush=True)
sys.stdin.read()
"""
IS_FORKED = "import sys; print('pandas' in sys.modules, 'latentecon.replication.job' in sys.modules); "
linux_only = pytest.mark.skipif(sys.platform != "linux", reason="jobs are forked only on Linux")


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    folder = tmp_path_factory.mktemp("library") / "src"
    return shutil.copytree(ROOT / "src", folder, ignore=shutil.ignore_patterns("__pycache__"))


@pytest.fixture(scope="module")
def variables(library):
    env = os.environ | {"PYTHONPATH": str(library), "LATENTECON_FORK": ""}
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", SERVER], env=env, text=True, **pipes) as server:
        address = server.stdout.readline().strip()
        yield env | {ADDRESS: address}
    assert not (address and Path(address).parent.exists())


@pytest.fixture
def run_job(variables, tmp_path):
    def run(code, before="", warm=True):
        """The job's status and its log."""
        (tmp_path / "job.py").write_text(code)
        (tmp_path / "list.csv").touch()
        command = launch.command({"script": "job.py", "list": "list.csv"}, {}, conda=False, warm=warm)
        done = subprocess.run(
            f"{before} {command} '{{}}' log", shell=True, cwd=tmp_path, env=variables, capture_output=True
        )
        return done.returncode, (tmp_path / "log").read_text()

    return run


@pytest.mark.parametrize("warm", [False, True])
@pytest.mark.parametrize(
    ("code", "error"),
    [
        ("import a_missing_package", "ModuleNotFoundError: No module named 'a_missing_package'"),
        ("def broken(:", "SyntaxError"),
        ("import sys; sys.exit('Error: one\\ntwo')", "Error: one\ntwo"),
        ("import os; os._exit(3)", "ended with status 3"),
        ("import os; os.kill(os.getpid(), 9)", "lack of memory"),
        ("import os; os.kill(os.getpid(), 14)", "killed by signal 14"),
        ("open('list.csv', 'a').write('more')", "list.csv changed while the job ran"),
    ],
)
def test_the_log_ends_with_the_error(run_job, code, error, warm):
    status, log = run_job(code, warm=warm)
    assert status == 1
    assert error in log.partition("The job failed:\n")[2]


@pytest.mark.parametrize("warm", [False, True])
def test_an_edit_fails_the_jobs_that_had_loaded_the_module_and_no_others(run_job, library, warm):
    edit = f"with open({str(library / 'latentecon/errors.py')!r}, 'a') as file: file.write('# edited\\n')"
    status, log = run_job(f"import latentecon.errors\n{edit}", warm=warm)
    assert status == 1
    assert "errors.py changed while the job ran" in log
    assert run_job(edit, warm=warm) == (0, "")


@linux_only
def test_a_forked_job_gets_its_shells_variables_folder_and_arguments(run_job, tmp_path):
    code = "import os, tempfile; print(os.environ['MINE'], tempfile.gettempdir(), os.getcwd(), sys.argv[2:])"
    status, log = run_job(IS_FORKED + code, f"MINE=yes TMPDIR='{tmp_path}'")
    assert (status, log) == (0, f"True False\nyes {tmp_path} {tmp_path} ['{{}}', 'log']\n")


@linux_only
@pytest.mark.parametrize(
    ("before", "question", "answer"),
    [
        ("ulimit -n 99;", "resource.getrlimit(resource.RLIMIT_NOFILE)[0]", 99),
        ("nice -n 1", "os.nice(0)", min(os.nice(0) + 1, 19)),
        ("umask 057;", "os.umask(0)", 0o057),
        ("PYTHONHASHSEED=0", "sys.flags.hash_randomization", 0),
    ],
)
def test_what_a_fork_cannot_be_given_comes_by_a_plain_start(run_job, before, question, answer):
    status, log = run_job(f"{IS_FORKED}import os, resource; print({question})", before)
    assert (status, log.splitlines()[1]) == (0, str(answer))


def test_off_linux_a_job_gets_a_python_of_its_own(tmp_path):
    """A fork would keep the supervisor's pretence."""
    (tmp_path / "job.py").write_text("import sys; print(sys.platform); sys.exit('Error: as planned')")
    code = "from latentecon.replication.execution.supervisor import *; sys.platform = 'pretended'; "
    code += "supervise(sys.argv[1:], fork=False)"
    done = subprocess.run([sys.executable, "-c", code, "job.py", '{"input": {}}', "{}", "log"], cwd=tmp_path)
    assert done.returncode == 1
    assert (tmp_path / "log").read_text() == f"{sys.platform}\n\nThe job failed:\nError: as planned\n"
