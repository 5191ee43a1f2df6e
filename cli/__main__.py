"""Lets ``python -m nnld.cli`` stand for ``nnld``."""

from .main import main

if __name__ == "__main__":
    main()
