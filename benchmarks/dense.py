"""Dense problems in double precision."""

from __future__ import annotations

import subprocess
import sys
from functools import partial

import numpy as np
import scipy.linalg

import workbench as wb
from benchmarks.measure import fastest, figure, markdown
from benchmarks.peers import cvxpy_solve

# The interior-point peers' memory grows as n⁴ and their time faster still.
PEERS = {50: ["SCS", "CLARABEL", "CVXOPT"], 100: ["SCS", "CLARABEL", "CVXOPT"], 400: ["SCS"]}
WANTED_ERROR = 1e-9


def against_peers() -> str:
    rows = []
    for n, solvers in PEERS.items():
        problem = wb.gallery.random_dense(n, 10)
        ours, solution = fastest(partial(wb.solve, problem), 10)
        rows.append(
            [str(n), "workbench", figure(ours), f"{error(problem, solution.K, solution):.0e}", "1"]
        )
        for solver in solvers:
            achieved, tolerance, seconds = best_case(problem, solver, solution)
            name = f"{solver} at {tolerance:.0e}"
            rows.append([str(n), name, figure(seconds), f"{achieved:.0e}", figure(seconds / ours)])
    return markdown(["n", "solver", "seconds", "error", "time ratio"], rows)


def best_case(problem: wb.Problem, solver: str, reference: wb.Solution) -> tuple[float, ...]:
    """Error, tolerance and time of the loosest run that is accurate enough, or of the best one."""
    runs = []
    for digits in range(5 if solver == "SCS" else 7, 12):
        K, seconds = cvxpy_solve(problem, solver, 10.0**-digits)
        if K is None:
            break
        runs.append((error(problem, K, reference), 10.0**-digits, seconds))
        if runs[-1][0] <= WANTED_ERROR:
            break
    return min(runs)


def error(problem: wb.Problem, K: np.ndarray, reference: wb.Solution) -> float:
    """The larger of the norm's distance from the dual bound and the constraint's violation."""
    loop = problem.A - problem.B @ K
    violation = np.linalg.eigvalsh(loop + loop.T)[-1] / 2 / np.linalg.norm(problem.A, 2)
    return float(max(abs(np.linalg.norm(K) / reference.lower_bound - 1), violation))


def against_eigh() -> str:
    rows = []
    for n, q, norm in ((2000, 10, "fro"), (2000, 10, "2"), (1000, 100, "fro")):
        problem = wb.gallery.random_dense(n, q)
        S = (problem.A + problem.A.T) / 2
        peer = min(fastest(partial(scipy.linalg.eigh, S, driver=d), 3)[0] for d in ("evr", "evd"))
        ours, solution = fastest(partial(wb.solve, problem, norm), 3)
        cells = [figure(ours), f"{solution.gap:.0e}", figure(peer), figure(ours / peer)]
        rows.append([str(n), str(q), norm, *cells])
    return markdown(["n", "q", "norm", "seconds", "gap", "`eigh` seconds", "time ratio"], rows)


def everyday() -> str:
    def process(*arguments: str) -> None:
        subprocess.run([sys.executable, *arguments], check=True, capture_output=True)

    plant = wb.gallery.random_dense(400, 10)
    margins = wb.sweep(plant).margins
    example, rod = wb.gallery.paper_example(1), wb.gallery.heat(100)
    pairs = [
        (
            "`workbench solve` on the paper's example, whole process",
            partial(process, "-m", "workbench", "solve", "--example", "paper1"),
            "importing CVXPY",
            partial(process, "-c", "import cvxpy"),
        ),
        (
            "a sweep of 25 margins, n = 400, q = 10",
            partial(wb.sweep, plant, margins),
            "25 solves",
            lambda: [wb.solve(plant.with_margin(margin)) for margin in margins],
        ),
        (
            "GL(m)+, sparse n = 10⁴",
            partial(wb.solve, rod, method="gl+"),
            "the default method",
            partial(wb.solve, rod),
        ),
        *(
            (
                f"{name} at 50 digits, the paper's first example",
                partial(wb.solve, example, method=method, digits=50),
                "the default method",
                partial(wb.solve, example, digits=50),
            )
            for name, method in (("GL(2)", "gl"), ("GL(m)+", "gl+"))
        ),
    ]
    rows = []
    for name, work, peer_name, peer_work in pairs:
        ours, peer = fastest(work)[0], fastest(peer_work)[0]
        rows.append([name, figure(ours), peer_name, figure(peer), figure(ours / peer)])
    return markdown(["work", "seconds", "beside", "its seconds", "time ratio"], rows)
