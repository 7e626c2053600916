"""Which solver a method's name stands for, on a dense problem that is known to be feasible."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from workbench._householder import range_of
from workbench._options import GL_METHODS, Options
from workbench._plant import Plant
from workbench._reduction import Reduction
from workbench._solvers.candidate import Candidate, with_deflation
from workbench._solvers.dual import DualSolver
from workbench._solvers.gl import solve_gl
from workbench._solvers.lmi import solve_lmi
from workbench._solvers.pencil import solve_pencil
from workbench._solvers.spectral import solve_spectral

Solver = Callable[[Reduction], Candidate]


def dual_solver(norm: str) -> Solver:
    return DualSolver() if norm == "fro" else solve_spectral


def allowed_violation(options: Options) -> float:
    """By how much, relative to ‖A‖ + ‖BK‖, the check lets a method miss the margin."""
    return 1e-7 if options.method == "lmi" or options.inner == "euler" else 1e-12


def run_method(plant: Plant, reductions: list[Reduction], options: Options) -> Candidate:
    """Any method but the dual one."""
    if options.method == "lmi":
        neutral = np.hstack([side.kernel_basis(side.neutral) for side in reductions])
        neutral = range_of(neutral, plant.arithmetic).basis() if neutral.size else neutral
        assert options.solver is not None
        return solve_lmi(
            plant.pair, plant.C, neutral, options.norm, options.formulation, options.solver
        )
    if options.method in GL_METHODS:
        settings = options.gl_settings(plant.copies)
        return with_deflation(
            reductions[0], lambda strict: solve_gl(strict.pair, strict.range.rank, settings)
        )
    return with_deflation(reductions[0], solve_pencil)
