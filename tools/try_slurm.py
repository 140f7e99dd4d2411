"""Send the quick run through profiles/slurm to a one-node SLURM on loopback, and compare with a local run.

Run it only on a machine that you can spare, as root, with Debian's slurm-wlm and munge installed:

    ./run python -m tools.try_slurm --yes
"""

import argparse
import os
import shutil
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

ROOT = Path(__file__).resolve().parents[1]
# The executor plugin does not pass SLURM_CONF on to jobs, so the config must be at the default place.
SLURM_CONFIG = Path("/etc/slurm/slurm.conf")
LOCAL, CLUSTER = ROOT / "results/slurm-trial/local", ROOT / "results/slurm-trial/cluster"

CONFIG = """ClusterName=trial
SlurmctldHost={host}(127.0.0.1)
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthInfo=socket={munge}/socket
StateSaveLocation={state}/controller
SlurmdSpoolDir={state}/node
SlurmctldPidFile={state}/slurmctld.pid
SlurmdPidFile={state}/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
JobAcctGatherType=jobacct_gather/none
JobCompType=jobcomp/filetxt
JobCompLoc={state}/completed
MpiDefault=none
MinJobAge=3600
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SlurmdParameters=config_overrides
NodeName={host} NodeAddr=127.0.0.1 CPUs={cores} RealMemory=8000 State=UNKNOWN
PartitionName=trial Nodes={host} Default=YES MaxTime=INFINITE State=UP
"""


def refuse_unless_safe() -> None:
    if missing := [name for name in ("munged", "slurmctld", "slurmd", "sbatch") if not shutil.which(name)]:
        sys.exit(f"Not installed: {', '.join(missing)}. On Debian: apt-get install slurm-wlm munge")
    if os.geteuid() != 0:
        sys.exit("SLURM's daemons must be started as root.")
    if SLURM_CONFIG.exists() or os.environ.get("SLURM_CONF"):
        sys.exit(
            "This machine has a SLURM config, which is left alone. Use --profile profiles/slurm with it."
        )


@contextmanager
def daemon(log: Path, *command: str, user: str | None = None) -> Iterator[None]:
    with log.open("w") as output:
        process = subprocess.Popen(command, stdout=output, stderr=output, user=user, start_new_session=True)
    try:
        yield
    finally:
        process.terminate()
        try:
            process.wait(20)
        except subprocess.TimeoutExpired:
            process.kill()


def wait_for(answer: str, command: list[str], logs: Path) -> None:
    deadline = time.monotonic() + 60
    while subprocess.run(command, input="", capture_output=True, text=True).stdout.find(answer) < 0:
        if time.monotonic() > deadline:
            sys.exit(
                "\n".join([f"{command[0]} got no answer.", *(log.read_text() for log in logs.glob("*.log"))])
            )
        time.sleep(0.5)


@contextmanager
def one_node_slurm() -> Iterator[Path]:
    """Yields the file in which SLURM lists the jobs that it has finished."""
    with ExitStack() as stack:
        state, munge = (Path(stack.enter_context(TemporaryDirectory())) for _ in range(2))
        for folder in ("controller", "node"):
            (state / folder).mkdir()
        shutil.chown(munge, "munge")
        munge.chmod(0o755)
        files = [f"--{name}={munge}/{name}" for name in ("socket", "pid-file", "seed-file")]
        stack.enter_context(daemon(state / "munged.log", "munged", "--foreground", *files, user="munge"))
        wait_for("MUNGE:", ["munge", "--no-input", f"--socket={munge}/socket"], state)

        host = socket.gethostname().split(".")[0]
        SLURM_CONFIG.parent.mkdir(exist_ok=True)
        with SLURM_CONFIG.open("x") as file:
            stack.callback(SLURM_CONFIG.unlink)
            file.write(CONFIG.format(host=host, state=state, munge=munge, cores=os.cpu_count()))
        for name in ("slurmctld", "slurmd"):
            stack.enter_context(daemon(state / f"{name}.log", name, "-D"))
        wait_for("idle", ["sinfo", "--noheader", "--format=%T"], state)
        stack.callback(subprocess.run, ["scancel", "--partition=trial"])
        yield state / "completed"


def quick_run(results: Path, *options: str) -> None:
    shutil.rmtree(results, ignore_errors=True)
    config = ["--configfile", "config/quick.yaml", "--config", f"results={results.relative_to(ROOT)}"]
    if subprocess.run([sys.executable, "-m", "snakemake", *options, *config], cwd=ROOT).returncode:
        sys.exit(f"The run into {results} failed.")


def tables(results: Path) -> dict[Path, bytes]:
    files = (path for path in results.rglob("*") if path.suffix in (".csv", ".tex", ".md"))
    return {path.relative_to(results): path.read_bytes() for path in files}


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--yes", action="store_true", required=True, help=f"allow writing {SLURM_CONFIG}")
    parser.parse_args()
    refuse_unless_safe()
    signal.signal(signal.SIGTERM, lambda *_: sys.exit("Stopped."))  # so that the daemons are stopped too
    with one_node_slurm() as completed:
        # This SLURM has no accounting database, and so no accounts and no sacct.
        without_accounting = ["--slurm-status-command", "squeue", "--slurm-no-account"]
        polling = ["--slurm-init-seconds-before-status-checks", "5"]
        quick_run(CLUSTER, "--profile", "profiles/slurm", *without_accounting, *polling)
        jobs = completed.read_text().count("JobState=COMPLETED")
    quick_run(LOCAL, "--cores", "all")
    ours, theirs = tables(LOCAL), tables(CLUSTER)
    different = sorted(
        str(name) for name in ours.keys() | theirs.keys() if ours.get(name) != theirs.get(name)
    )
    if different or not jobs or not ours:
        sys.exit(f"SLURM completed {jobs} jobs. Tables that differ from the local run's: {different}")
    print(
        f"SLURM completed {jobs} jobs, and all {len(ours)} table files equal the local run's byte for byte."
    )


if __name__ == "__main__":
    main()
