"""Send a run through profiles/slurm to a one-node SLURM on loopback, and compare with a local run.

It checks that SLURM was given the batches and nothing else, and that the tables are the same bytes.
Run it only on a machine that you can spare, as root, with Debian's slurm-wlm and munge installed:

    ./run python -m tools.try_slurm --yes [TARGET ...]           # with config/quick.yaml
    ./run python -m tools.try_slurm --yes --full --against results    # the papers' sizes
"""

import argparse
import os
import re
import shutil
import signal
import socket
import subprocess
import sys
import time
from collections import Counter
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
MinJobAge=86400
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


def run(results: Path, options: list[str], *, full: bool) -> None:
    shutil.rmtree(results, ignore_errors=True)
    config = [] if full else ["--configfile", "config/quick.yaml"]
    config += ["--config", f"results={results.relative_to(ROOT)}"]
    if subprocess.run([sys.executable, "-m", "snakemake", *options, *config], cwd=ROOT).returncode:
        sys.exit(f"The run into {results} failed.")


def submitted_rules() -> Counter[str]:
    """As SLURM itself lists them. The executor puts the rule's name in each job's comment."""
    listing = ["squeue", "--noheader", "--states=all", "--format=%k"]
    comments = subprocess.check_output(listing, text=True).splitlines()
    return Counter(re.sub(r"^rule_|_wildcards_.*", "", comment) for comment in comments)


def tables(results: Path) -> dict[Path, bytes]:
    files = (path for path in results.rglob("*") if path.suffix in (".csv", ".tex", ".md"))
    return {path.relative_to(results): path.read_bytes() for path in files}


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--yes", action="store_true", required=True, help=f"allow writing {SLURM_CONFIG}")
    parser.add_argument("targets", nargs="*", help="default: all")
    parser.add_argument("--full", action="store_true", help="use the papers' sizes")
    parser.add_argument("--against", type=Path, help="the results of a finished local run, to spare another")
    options = parser.parse_args()
    refuse_unless_safe()
    signal.signal(signal.SIGTERM, lambda *_: sys.exit("Stopped."))  # so that the daemons are stopped too
    with one_node_slurm() as completed:
        # This SLURM has no accounting database, and so no accounts and no sacct.
        flags = ["--profile", "profiles/slurm", "--slurm-status-command", "squeue", "--slurm-no-account"]
        flags += ["--slurm-init-seconds-before-status-checks", "5"]
        run(CLUSTER, [*options.targets, *flags], full=options.full)
        rules, jobs = submitted_rules(), completed.read_text().count("JobState=COMPLETED")
    batches = len(list(CLUSTER.glob("batches/**/*.parquet")))
    if not 0 < jobs == batches or not all(rule.endswith("_simulate") for rule in rules):
        sys.exit(f"SLURM should have got the {batches} batches alone. It completed {jobs} of {dict(rules)}.")
    if not options.against:
        run(LOCAL, [*options.targets, "--cores", "all"], full=options.full)
    ours, theirs = tables(options.against or LOCAL), tables(CLUSTER)
    names = theirs.keys() if options.against else ours.keys() | theirs.keys()
    different = sorted(str(name) for name in names if ours.get(name) != theirs.get(name))
    if different or not names:
        sys.exit(f"Of {len(names)} table files, these differ from the local run's: {different}")
    print(
        f"SLURM got the {jobs} batches and nothing else. "
        f"All {len(names)} table files equal the local run's byte for byte."
    )


if __name__ == "__main__":
    main()
