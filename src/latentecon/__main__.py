"""`python -m latentecon` is the `latentecon` command."""

from latentecon.cli import main

if __name__ == "__main__":
    main()
