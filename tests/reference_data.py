"""Public plants and format samples, which live outside the repository for licence reasons."""

import os
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
DATA = Path(os.environ.get("WORKBENCH_TEST_DATA", ROOT.parent / "shared"))

needs_reference_data = pytest.mark.skipif(
    not (DATA / "plants").is_dir(), reason="the reference plants are not beside this checkout"
)
