"""Build the manual as a site in site/: ./run python -m tools.build_site

It installs envs/docs.txt and rewrites the reference first. A broken link between pages is an error.
"""

import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
SITE = ROOT / "site"
STEPS = (
    "pip install -q --disable-pip-version-check -c envs/requirements.txt -r envs/docs.txt",
    "tools.write_reference",
    "sphinx --quiet --fail-on-warning --conf-dir docs/site . site",
)
FRONT_DOOR = '<!doctype html><meta http-equiv="refresh" content="0; url=docs/index.html">\n'


def main() -> None:
    shutil.rmtree(SITE, ignore_errors=True)
    for step in STEPS:
        if subprocess.run([sys.executable, "-m", *step.split()], cwd=ROOT).returncode:
            sys.exit(f"The site was not built: `python -m {step}` failed, as it says above.")
    (SITE / "index.html").write_text(FRONT_DOOR, encoding="utf-8")
    print(f"Open {SITE / 'index.html'}")


if __name__ == "__main__":
    main()
