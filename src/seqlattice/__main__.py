"""`python -m seqlattice`."""

from seqlattice.cli.main import run

if __name__ == "__main__":
    run()
