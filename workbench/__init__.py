"""Least-norm dissipating feedback: the smallest K that puts the field of values of A − BK in the
left half plane, with a proof.

>>> import workbench as wb
>>> round(wb.solve(wb.gallery.paper_example(1)).norm, 4)
2.3063
"""

from workbench import gallery, parametrizations, plots
from workbench._certificates.certificate import Certificate
from workbench._certificates.certify import certify, verify
from workbench._compare import Comparison, compare
from workbench._errors import (
    CertificateError,
    ConvergenceError,
    InfeasibleError,
    InputError,
    WorkbenchError,
)
from workbench._feasibility import feasibility
from workbench._files import load, read_matrix, write_matrix
from workbench._precise.closed_forms import (
    Identification,
    SecularEquation,
    identify,
    secular_equation,
)
from workbench._problem import Problem
from workbench._report import Feasibility
from workbench._solution import Solution
from workbench._solve import solve
from workbench._solvers.candidate import Step
from workbench._sweep import Sweep, sweep

__all__ = [
    "Certificate",
    "CertificateError",
    "Comparison",
    "ConvergenceError",
    "Feasibility",
    "Identification",
    "InfeasibleError",
    "InputError",
    "Problem",
    "SecularEquation",
    "Solution",
    "Step",
    "Sweep",
    "WorkbenchError",
    "certify",
    "compare",
    "feasibility",
    "gallery",
    "identify",
    "load",
    "parametrizations",
    "plots",
    "read_matrix",
    "secular_equation",
    "solve",
    "sweep",
    "verify",
    "write_matrix",
]
