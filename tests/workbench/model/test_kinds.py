"""What a new kind of model must bring along."""

import inspect

import numpy as np
import pytest

import workbench as wb
from workbench._cli import workbench as command
from workbench._model.dynamics import KINDS, dense_dynamics
from workbench._model.problem import OPTIONAL

A = np.array([[3.0, 1, 0], [0, -2, 1], [1, 0, -4]])
B = np.array([[1.0], [0.25], [0]])
SAMPLES = {
    "E": np.diag([1.0, 2, 3]),
    "energy": np.diag([2.0, 1, 3]),
    "C": np.array([[1.0, 0.125, 0]]),
    "constraint": np.array([[0.0, 1, 1]]),
}


def test_every_optional_matrix_can_be_given_everywhere():
    assert set(KINDS) == set(OPTIONAL)
    for function in (wb.Problem, wb.load):
        assert set(OPTIONAL) <= set(inspect.signature(function).parameters)
    flags = {flag for option in command.commands["solve"].params for flag in option.opts}
    assert {f"--{name}" for name in OPTIONAL} <= flags


@pytest.mark.parametrize("unit", [1 / 64, 64])
@pytest.mark.parametrize("name", OPTIONAL)
def test_the_scaled_form_solves_the_model_in_the_users_units(name, unit):
    problem = wb.Problem(A, B, **{name: unit * SAMPLES[name]}, margin=0.001)
    K, found = wb.solve(problem).K, dense_dynamics(problem)
    gain = K @ found.C if found.C is not None else K if found.basis is None else K @ found.basis
    loop = found.A - found.B @ gain + 0.001 * (np.eye(len(found.A)) if found.M is None else found.M)
    assert np.linalg.eigvalsh(loop + loop.T)[-1] == pytest.approx(0, abs=1e-9)
