"""Runs the command line for `python -m glrbool`."""

from glrbool.cli import main

if __name__ == "__main__":
    main()
