"""The sparse path against one factorisation by CHOLMOD. Each run is a process, for its memory."""

from __future__ import annotations

import json
import subprocess
import sys
from pathlib import Path

import scipy.sparse

import workbench as wb
from benchmarks import meshes
from benchmarks.measure import DOCS, Section, fastest, figure, markdown, reference_plants
from benchmarks.peers import cholmod_seconds

Run = dict[str, float]

KINDS = {
    "square grid": wb.gallery.heat,
    "triangles": meshes.unstructured,
    "cubic grid": meshes.solid,
}
SQUARES = (32, 100, 316, 1000)
# Past this order, a case runs once in each process.
REPEATED_TO = 50_000
# A virtual machine is slow to hand out memory that has lain unused, which taxes a first process.
PROCESSES = 2


def scaling() -> Section:
    cases = [("square grid", mesh) for mesh in SQUARES] + [("triangles", 500), ("cubic grid", 46)]
    runs = [measured(*case) for case in cases]
    draw(runs[: len(SQUARES)])
    headlines = {
        "sparse 2-D, n = 10⁶, q = 4": headline(*runs[len(SQUARES) - 1]),
        "sparse 3-D, n = 46³, q = 8": headline(*runs[-1]),
    }
    return Section(table(cases, runs), headlines)


def solid() -> str:
    # AMD's factor of this mesh is about twice the size of METIS's, so it is not tried.
    return table([("cubic grid", 100)], [measured("cubic grid", 100, ("METIS",), 1)])


def rail() -> str:
    plant = wb.load(reference_plants() / "originals" / "rail_20209.mat")
    shuffle = scipy.sparse.csgraph.reverse_cuthill_mckee(scipy.sparse.csr_array(plant.A))
    A, E = (scipy.sparse.csr_array(X)[shuffle][:, shuffle] for X in (plant.A, plant.E))
    banded = wb.Problem(A, scipy.sparse.csr_array(plant.B)[shuffle], E=E)
    rows = []
    for name, problem in (("as published", plant), ("Cuthill–McKee", banded)):
        ours = fastest(lambda problem=problem: wb.feasibility(problem), 3)[0]
        peer = min(cholmod_seconds(-problem.A, ordering, 3) for ordering in ("AMD", "METIS"))
        rows.append([name, *map(figure, (ours, peer, ours / peer))])
    return markdown(["numbering", "seconds", "CHOLMOD seconds", "time ratio"], rows)


def measured(
    kind: str, mesh: int, orderings: tuple[str, ...] = ("AMD", "METIS"), processes: int = PROCESSES
) -> tuple[Run, Run]:
    def best(works: tuple[str, ...]) -> Run:
        runs = (in_process(work, kind, mesh) for work in works for _ in range(processes))
        return min(runs, key=lambda run: run["seconds"])

    return best(("solve",)), best(orderings)


def headline(ours: Run, peer: Run) -> tuple[str, str]:
    cost = f"{figure(ours['seconds'])} s, {figure(ours['gigabytes'])} GB"
    return cost, f"{figure(ours['seconds'] / peer['seconds'])} factorisations by CHOLMOD"


def table(cases: list[tuple[str, int]], runs: list[tuple[Run, Run]]) -> str:
    rows = [
        [
            kind,
            f"{a['n']:,}",
            *map(figure, (a["seconds"], a["gigabytes"])),
            f"{a['gap']:.0e}",
            *map(figure, (b["seconds"], b["gigabytes"], a["seconds"] / b["seconds"])),
        ]
        for (kind, _), (a, b) in zip(cases, runs, strict=True)
    ]
    ours = ["mesh", "n", "seconds", "peak GB", "gap"]
    return markdown([*ours, "CHOLMOD seconds", "its peak GB", "time ratio"], rows)


def in_process(work: str, kind: str, mesh: int) -> Run:
    command = [sys.executable, "-m", "benchmarks.sparse", work, kind, str(mesh)]
    return dict(json.loads(subprocess.check_output(command)))


def draw(runs: list[tuple[Run, Run]]) -> None:
    from matplotlib.figure import Figure

    picture = Figure(figsize=(8, 3.2), layout="constrained")
    labels = {"seconds": "wall time (s)", "gigabytes": "peak memory (GB)"}
    lines = (("o-", "solve and check"), ("s--", "one factorisation by CHOLMOD"))
    for axes, (key, label) in zip(picture.subplots(1, 2), labels.items(), strict=True):
        for side, (style, name) in zip(zip(*runs, strict=True), lines, strict=True):
            axes.loglog([run["n"] for run in side], [run[key] for run in side], style, label=name)
        axes.set(xlabel="states $n$ of the square grid", ylabel=label)
        axes.grid(alpha=0.3)
    picture.axes[0].legend(frameon=False)
    picture.savefig(DOCS / "images" / "scaling.png", dpi=110)


def run(work: str, kind: str, mesh: int) -> Run:
    problem = KINDS[kind](mesh)
    repeats = 3 if problem.n <= REPEATED_TO else 1
    if work == "solve":
        seconds, solution = fastest(lambda: wb.solve(problem), repeats)
        found = {"seconds": seconds, "gap": solution.gap}
    else:
        mass = scipy.sparse.eye_array(problem.n) if problem.E is None else problem.E
        found = {
            "seconds": cholmod_seconds(70 * mass - (problem.A + problem.A.T) / 2, work, repeats)
        }
    # Unlike getrusage, Linux's high-water mark leaves out the parent process.
    kibibytes = Path("/proc/self/status").read_text().partition("VmHWM:")[2].split()[0]
    return found | {"n": problem.n, "gigabytes": int(kibibytes) * 1024 / 1e9}


if __name__ == "__main__":
    print(json.dumps(run(sys.argv[1], sys.argv[2], int(sys.argv[3]))))
