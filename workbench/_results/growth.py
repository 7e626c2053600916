"""A checked bound on transient growth, and the report that there is none."""

from dataclasses import dataclass, replace
from decimal import ROUND_CEILING, ROUND_FLOOR
from operator import attrgetter
from typing import Any

from workbench._base.display import Displayed, entry, matrix_table, number, plain, vector, within
from workbench._base.markup import Table
from workbench._base.matrix import Array
from workbench._results.energy import LowRankEnergy
from workbench._results.feasibility import Feasibility
from workbench._results.solution import Solution

CAVEAT = (
    "The bounds are on what a quadratic energy can guarantee. The true peak can be lower, for "
    "this K and for others."
)
OPTIMAL_GAP = 1e-4
_SHOWN_DIGITS = 6


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class GrowthLimit(Displayed):
    """A feedback with ‖x(t)‖ ≤ ``overshoot``·exp(−margin·t)·‖x(0)‖, in the problem's own energy.

    The bounds are on what a quadratic energy can guarantee: the true peak can be lower.

    Attributes
    ----------
    overshoot : float
        M = √cond Q, relative to the problem's energy and rounded up.
    lower_bound : float
        No feedback and no quadratic energy guarantee less.
    K : (q, n) ndarray
    norm : float
        ‖K‖_F.
    energy : ndarray, or LowRankEnergy for a large sparse plant
        The Q in which the closed loop meets the margin. Its least eigenvalue relative to the
        problem's energy is 1.
    dual : (n, r) ndarray
        V with B*V = 0, whose Z = VV* gives ``lower_bound``.
    gap : float
        ``1 − lower_bound / overshoot``.
    optimal : bool
        Whether the gap is at most 1e-4.
    requested : float or None
        The overshoot that was asked for.
    local_minimum : bool or None
        For a requested overshoot, whether ‖K‖_F has reached a local minimum over K and Q.
    method : str
        ``"solve"``, ``"interior-point"``, ``"low-rank"`` or ``"modal"``.
    spectral_abscissa, stable, poles, closed_loop, problem
        As for a ``Solution``.
    """

    overshoot: float
    lower_bound: float
    energy: Array | LowRankEnergy
    dual: Array
    method: str
    requested: float | None = None
    local_minimum: bool | None = None
    _loop: Solution

    problem = property(attrgetter("_loop.problem"))
    closed_loop = property(attrgetter("_loop.closed_loop"))
    poles = property(attrgetter("_loop.poles"))
    spectral_abscissa = property(attrgetter("_loop.spectral_abscissa"))
    stable = property(attrgetter("_loop.stable"))

    @property
    def K(self) -> Array:
        return self._loop.K

    @property
    def norm(self) -> float:
        return float(self._loop.norm)

    @property
    def margin(self) -> float:
        return self._loop.problem.margin

    @property
    def gap(self) -> float:
        return 1 - self.lower_bound / self.overshoot

    @property
    def optimal(self) -> bool:
        return self.gap <= OPTIMAL_GAP

    def to_dict(self) -> dict[str, Any]:
        """The attributes as JSON holds them, without ``dual``. A large energy is left out."""
        names = "overshoot lower_bound gap optimal K norm margin requested local_minimum method"
        values = {name: getattr(self, name) for name in names.split()}
        values["energy"] = None if isinstance(self.energy, LowRankEnergy) else self.energy
        loop = self._loop.to_dict()
        values |= {name: loop[name] for name in ("spectral_abscissa", "stable")}
        return dict(plain(values | {"note": CAVEAT}))

    def _parts(self) -> list[Table | str]:
        overshoot = number(self.overshoot, _SHOWN_DIGITS, ROUND_CEILING)
        rate = number(0.0 - self.margin)
        envelope = f"{overshoot}·exp({rate}·t)" if self.margin else overshoot
        rows = [
            ["method", self.method],
            ["overshoot M", overshoot],
            ["lower bound", number(self.lower_bound, _SHOWN_DIGITS, ROUND_FLOOR)],
        ]
        if self.requested is None:
            rows.append(["relative gap", number(self.gap, 2, ROUND_CEILING)])
        rows += [
            ["‖K‖_F", number(self.norm, _SHOWN_DIGITS)],
            ["closed loop", self._loop._stability_text(with_pole=True)],
            ["verdict", f"{self._verdict()}; checked in floating point"],
        ]
        headline = f"‖x(t)‖ ≤ {envelope}·‖x(0)‖ for all t ≥ 0."
        notes = [CAVEAT] * (self.overshoot > 1)
        return [headline, Table([], rows), matrix_table(self.K, "K", _SHOWN_DIGITS), *notes]

    def _verdict(self) -> str:
        if self.requested is None:
            return "the least M" if self.optimal else "M holds, but is not shown to be the least"
        if not self.norm:
            return "no feedback is needed"
        if self.local_minimum:
            return "‖K‖_F is a local minimum, not shown to be global"
        return "K is small, but not shown to be a local minimum"


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Unstabilisable(Feasibility):
    """``witness`` is the uncontrollable mode w, with w*A = ``eigenvalue``·w*E and w*B = 0.

    ``best_abscissa`` is the eigenvalue's real part: no energy does better.
    """

    eigenvalue: complex

    def to_dict(self) -> dict[str, Any]:
        real, imaginary = self.eigenvalue.real, self.eigenvalue.imag
        fields = Feasibility.to_dict(replace(self, eigenvalue=real))
        return fields | {"eigenvalue": {"real": real, "imag": imaginary}}

    def _parts(self) -> list[Table | str]:
        assert self.witness is not None
        rows = [
            ["uncontrollable eigenvalue λ", entry(self.eigenvalue, self.tolerance, 6)],
            ["its mode w", vector(self.witness)],
        ]
        return [
            f"infeasible at margin {number(self.margin, 15)}: the plant cannot be stabilised.",
            Table([], rows),
            "Why: w is a left eigenvector with w*B = 0, to within rounding, so λ is a pole of the "
            "closed loop whatever K is.",
            "Add an actuator b with w*b ≠ 0, or ask for a margin below "
            f"{within(self.best_margin, self.tolerance, 6)}.",
        ]


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class OvershootOutOfReach(Feasibility):
    """``requested`` is below ``lower_bound``. The other fields are the problem's own report."""

    requested: float
    lower_bound: float
    overshoot: float

    def _parts(self) -> list[Table | str]:
        lower = number(self.lower_bound, _SHOWN_DIGITS, ROUND_FLOOR)
        upper = number(self.overshoot * (1 + 1e-5), _SHOWN_DIGITS, ROUND_CEILING)
        return [
            f"infeasible at margin {number(self.margin, 15)}: no quadratic energy guarantees an "
            f"overshoot of {number(self.requested, 15)}, or any below {lower}.",
            f"Ask for less: overshoot={upper} (--overshoot={upper}) can be reached.",
            CAVEAT,
        ]
