"""Run the benchmarks. Exits with 1 if one of our answers disagrees with its baseline's."""

import argparse
import os
import sys
from importlib import import_module
from pathlib import Path

from latentecon.replication import PAPERS
from tools.generated_block import replace_block

LIBRARY = (*PAPERS, "shrink")
PARTS = (*LIBRARY, "kmeans", "workflow")


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(PARTS)}; default: all")
    parser.add_argument("--write", action="store_true", help="update docs/methods/performance.md")
    options = parser.parse_args()
    if set(options.parts) - set(PARTS) or (options.write and options.parts):
        parser.error(f"name parts among {', '.join(PARTS)}, or none; --write needs them all")
    parts = options.parts or PARTS

    # BLAS reads these when it is loaded, so NumPy is imported only afterwards.
    os.environ.update(dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1"))
    from benchmarks import default_run, kmeans, page
    from benchmarks.harness import Race

    results = []
    for part in (part for part in parts if part in LIBRARY):
        for result in import_module(f"benchmarks.{part}").measure():
            print(result, file=sys.stderr, flush=True)
            results.append(result)
    text = page.hardware()
    if set(parts) - set(LIBRARY):
        print("Running the workflow from clean, several times.", file=sys.stderr, flush=True)
        first = default_run.run_first_release() if "workflow" in parts else None
        full = default_run.run_from_clean()
        if "kmeans" in parts:
            results.append(kmeans.race(full))
        if first:
            quick = default_run.run_from_clean("--configfile", "config/quick.yaml")
            text += page.workflow(full, quick, first, results)
    text += page.kernels(results)
    print(text)
    if options.write:
        replace_block(Path(__file__).parents[1] / "docs/methods/performance.md", "measurements", text)
    sys.exit(any(isinstance(result, Race) and not result.agrees for result in results))


if __name__ == "__main__":
    main()
