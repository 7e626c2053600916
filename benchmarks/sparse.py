"""The sparse path against one factorisation. Each run is a process, for its peak memory."""

from __future__ import annotations

import json
import subprocess
import sys
from pathlib import Path

import scipy.sparse
from scipy.sparse.linalg import splu

import workbench as wb
from benchmarks.measure import DOCS, fastest, figure, markdown

MESHES = (32, 100, 316, 1000)


def scaling() -> str:
    ours, peer = ([in_process(work, mesh) for mesh in MESHES] for work in ("solve", "factor"))
    rows = [
        [
            f"{mesh**2:,}",
            *map(figure, (a["seconds"], a["gigabytes"])),
            f"{a['gap']:.0e}",
            *map(figure, (b["seconds"], b["gigabytes"], a["seconds"] / b["seconds"])),
        ]
        for mesh, a, b in zip(MESHES, ours, peer, strict=True)
    ]
    draw(ours, peer)
    header = [
        "n",
        "seconds",
        "peak GB",
        "gap",
        "factorisation seconds",
        "its peak GB",
        "time ratio",
    ]
    growth = [figure(ours[-1][key] / ours[-2][key]) for key in ("seconds", "gigabytes")]
    summary = "From n = 10⁵ to 10⁶, time grows {} times and memory {} times.".format(*growth)
    return f"{markdown(header, rows)}\n\n{summary}"


def in_process(work: str, mesh: int) -> dict[str, float]:
    command = [sys.executable, "-m", "benchmarks.sparse", work, str(mesh)]
    return dict(json.loads(subprocess.check_output(command)))


def draw(ours: list[dict[str, float]], peer: list[dict[str, float]]) -> None:
    from matplotlib.figure import Figure

    picture = Figure(figsize=(8, 3.2), layout="constrained")
    labels = {"seconds": "wall time (s)", "gigabytes": "peak memory (GB)"}
    for axes, (key, label) in zip(picture.subplots(1, 2), labels.items(), strict=True):
        for runs, style, name in (
            (ours, "o-", "solve and check"),
            (peer, "s--", "one factorisation"),
        ):
            axes.loglog([mesh**2 for mesh in MESHES], [run[key] for run in runs], style, label=name)
        axes.set(xlabel="states $n$", ylabel=label)
        axes.grid(alpha=0.3)
    picture.axes[0].legend(frameon=False)
    picture.savefig(DOCS / "images" / "scaling.png", dpi=110)


def run(work: str, mesh: int) -> dict[str, float]:
    problem, repeats = wb.gallery.heat(mesh), 1 if mesh > 500 else 3
    if work == "solve":
        seconds, solution = fastest(lambda: wb.solve(problem), repeats)
        measured = {"seconds": seconds, "gap": solution.gap}
    else:
        shifted = 60 * scipy.sparse.eye_array(problem.n) - (problem.A + problem.A.T) / 2
        matrix, options = scipy.sparse.csc_array(shifted), {"SymmetricMode": True}
        factor = lambda: splu(matrix, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options=options).nnz  # noqa: E731
        measured = {"seconds": fastest(factor, repeats)[0]}
    # Unlike getrusage, Linux's high-water mark leaves out the parent process.
    kibibytes = Path("/proc/self/status").read_text().partition("VmHWM:")[2].split()[0]
    return measured | {"gigabytes": int(kibibytes) * 1024 / 1e9}


if __name__ == "__main__":
    print(json.dumps(run(sys.argv[1], int(sys.argv[2]))))
