"""Reading and writing files. docs/formats.md describes the layouts."""

from .options import ReadOptions, Source
from .reading import read, read_points
from .writing import render, write

__all__ = ["ReadOptions", "Source", "read", "read_points", "render", "write"]
