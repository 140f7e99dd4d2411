"""Run the tutorials' Python, and put what it prints and draws into their pages.

./run python -m tools.run_tutorials [NAME ...]

A ```text block right after a ```python block gets that block's output, warnings included. A picture that the
code saves, and that the page shows, is copied to docs/images/.
"""

import io
import re
import shutil
import sys
import textwrap
import warnings
from contextlib import chdir, redirect_stdout
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

DOCS = Path(__file__).resolve().parents[1] / "docs"
EXAMPLE = re.compile(
    r"^(?P<block>```python\n(?P<code>.*?)^```\n)(?P<output>\s*^```text\n.*?^```\n)?", re.DOTALL | re.MULTILINE
)


def print_warning(message: Warning | str, category: type[Warning], *place: Any) -> None:
    """Without the file and the line, which differ from one machine to the next."""
    print(textwrap.fill(f"{category.__name__}: {message}", 100))


def with_output(page: Path) -> str:
    """The page's text with fresh output. The code runs in the current folder."""
    namespace: dict[str, Any] = {"__name__": "example"}

    def run(example: re.Match[str]) -> str:
        with redirect_stdout(io.StringIO()) as printed, warnings.catch_warnings():
            warnings.simplefilter("default")
            warnings.showwarning = print_warning  # type: ignore[assignment]
            exec(compile(example["code"], str(page), "exec"), namespace)
        if example["output"] is None:
            return example["block"]
        lines = [line.rstrip() for line in printed.getvalue().strip("\n").splitlines()]
        return "\n".join([example["block"], "```text", *lines, "```\n"])

    return EXAMPLE.sub(run, page.read_text(encoding="utf-8"))


def refresh(page: Path) -> None:
    with TemporaryDirectory() as folder, chdir(folder):
        text = with_output(page)
        for picture in Path(folder).glob("*.png"):
            if f"images/{picture.name})" in text:
                shutil.copyfile(picture, DOCS / "images" / picture.name)
    page.write_text(text, encoding="utf-8")


def main() -> None:
    pages = {page.stem: page for page in sorted(DOCS.glob("tutorials/*.md"))}
    if unknown := set(sys.argv[1:]) - set(pages):
        sys.exit(f"There is no tutorial {min(unknown)}. Choose from: {', '.join(pages)}.")
    for name in sys.argv[1:] or pages:
        refresh(pages[name])


if __name__ == "__main__":
    main()
