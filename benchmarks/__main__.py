"""Run the benchmarks. Exits with 1 if one of our answers disagrees with its baseline's."""

import argparse
import os
import sys
from importlib import import_module
from pathlib import Path

from latentecon.replication import PAPERS
from tools.generated_block import replace_block

PARTS = (*PAPERS, "shrink", "kmeans", "workflow")


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(PARTS)}; default: all")
    parser.add_argument("--write", action="store_true", help="update docs/methods/performance.md")
    options = parser.parse_args()
    if set(options.parts) - set(PARTS):
        parser.error(f"name parts among {', '.join(PARTS)}, or none")

    # BLAS reads these when it is loaded, so NumPy is imported only afterwards.
    os.environ.update(dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1"))
    from benchmarks import default_run, page
    from benchmarks.harness import Race

    def report(part: str, text: str) -> None:
        print(text, flush=True)
        if options.write and part != "kmeans":  # which is for maintainers, and has no table in the docs
            replace_block(Path(__file__).parents[1] / "docs/methods/performance.md", part, text)

    parts = options.parts or PARTS
    if set(parts) - {"workflow", "kmeans"}:  # the workflow's table names its own machine
        report("hardware", page.hardware())
    agree = True
    for part in parts:
        if part == "workflow":
            released, full = default_run.run_last_release(), default_run.run_from_clean()
            quick = default_run.run_from_clean("--configfile", "config/quick.yaml")
            report(part, page.hardware() + page.workflow(full, quick))
            print(default_run.beside_last_release(full, released))
        else:
            results = list(import_module(f"benchmarks.{part}").measure())
            report(part, page.kernels(results))
            agree &= all(result.agrees for result in results if isinstance(result, Race))
    sys.exit(not agree)


if __name__ == "__main__":
    main()
