"""SuperLU behind a renumbering."""

import numpy as np
import pytest
import scipy.sparse

from tests.workbench.linalg.test_elimination import grid, shifted, shuffled
from workbench._linalg.superlu import SparseLU
from workbench._methods.growth.plant import _root

GRID = shifted(grid(12, 2), 1)
SCATTERED = shuffled(GRID)


@pytest.mark.parametrize("mesh", [GRID, SCATTERED])
@pytest.mark.parametrize("shape", [(144,), (144, 3)])
def test_it_solves_with_the_matrix_and_its_adjoint(mesh, shape):
    F, R = mesh + 0.5j * scipy.sparse.triu(mesh), np.random.default_rng(1).random(shape) + 1j
    lu = SparseLU(F)
    assert (lu.order != np.arange(144)).any() == (mesh is SCATTERED)
    assert np.allclose(F @ lu.solve(R), R)
    assert np.allclose(F.conj().T @ lu.solve(R, "H"), R)


def test_a_singular_matrix_is_named():
    with pytest.raises(np.linalg.LinAlgError, match="singular"):
        SparseLU(SCATTERED @ scipy.sparse.diags_array(np.arange(144.0)))


def test_a_renumbered_factor_gives_the_root_of_a_mass_matrix():
    R = _root(SCATTERED)
    assert abs(R.T @ R - SCATTERED).max() < 1e-14
