"""Reading problems and matrices from files, and writing matrices to them."""

from workbench._files.loading import load
from workbench._files.matlab_notation import parse_matrix
from workbench._files.reading import read_matrix
from workbench._files.writing import require_writable, write_matrix

__all__ = ["load", "parse_matrix", "read_matrix", "require_writable", "write_matrix"]
