"""The growing basis and the dense resolvent."""

import numpy as np
import pytest

from workbench._linalg.basis import Basis
from workbench._linalg.block_elimination import BlockElimination


@pytest.mark.parametrize("smallest", [1, 1e-3, 1e-5, 1e-9, 1e-12])
def test_a_basis_takes_every_direction_above_rounding_and_stays_orthonormal(smallest):
    rng = np.random.default_rng(0)
    Q = np.linalg.qr(rng.standard_normal((300, 9)))[0]
    basis = Basis(300, [None])
    basis.extend(Q[:, :3] @ rng.standard_normal((3, 3)))
    mix = np.linalg.qr(rng.standard_normal((8, 6)))[0].T
    X = Q[:, 3:] * np.geomspace(1, smallest, 6) @ mix + Q[:, :3] @ rng.standard_normal((3, 8)) / 10
    assert basis.extend(X).shape == (300, 6)
    np.testing.assert_allclose(basis.V.T @ basis.V, np.eye(9), atol=1e-14)
    np.testing.assert_allclose(basis.V @ (basis.V.T @ X), X, atol=1e-14)
    assert not basis.extend(X).size


def test_a_basis_passes_over_columns_that_are_zero_or_not_finite():
    X = np.eye(5, 4) * [0, 1, 1, 3]
    X[0, 1], X[1, 2] = np.nan, np.inf
    np.testing.assert_array_equal(Basis(5, []).extend(X), np.eye(5)[:, 3:4])


@pytest.mark.parametrize("negatives", [0, 1, 150])
def test_block_elimination_solves_and_sees_a_negative_eigenvalue(negatives):
    rng = np.random.default_rng(0)
    Q = np.linalg.qr(rng.standard_normal((300, 300)))[0]
    F = Q * (rng.uniform(1, 9, 300) * np.where(np.arange(300) < negatives, -1, 1)) @ Q.T
    found, R = BlockElimination((F + F.T) / 2), rng.standard_normal((300, 2))
    assert found.is_indefinite == bool(negatives)
    np.testing.assert_allclose(F @ found.solve(R), R, atol=1e-8)


@pytest.mark.parametrize("diagonal", [0, 1e-9])
def test_block_elimination_refuses_a_nearly_singular_leading_block(diagonal):
    with pytest.raises(np.linalg.LinAlgError):
        BlockElimination(np.eye(300)[::-1] + diagonal * np.eye(300))
