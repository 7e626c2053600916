"""A checked result."""

from __future__ import annotations

from dataclasses import asdict, dataclass, field
from decimal import ROUND_CEILING, ROUND_FLOOR
from typing import TYPE_CHECKING, Any

import numpy as np

from workbench._arithmetic import Scalar
from workbench._display import SHOWN_DIGITS, Displayed, matrix_table, number, plain, rounded, within
from workbench._markup import Table
from workbench._matrix import Array
from workbench._plant import Plant
from workbench._solvers.candidate import Step

if TYPE_CHECKING:
    from workbench._certificates.certificate import Certificate

NORM_NAMES = {"fro": "‖K‖_F", "2": "‖K‖₂"}
_NEGLIGIBLE_GAP = 1e-12


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Solution(Displayed):
    """A feedback for the closed loop A − BK, with what the check found of it.

    With ``digits``, K is an ``mpmath.matrix`` and the numbers are mpmath's.

    Attributes
    ----------
    K : (q, n) matrix
    norm, lower_bound
        The norm of K, and a dual bound below which no feedback meets the margin.
    abscissa
        The closed loop's numerical abscissa, not shifted by the margin.
    gap
        ``1 − lower_bound / norm``.
    optimal : bool
        Whether K meets the margin with a gap of at most 1e-6, or with ``digits`` all the digits.
    violation : float
        By how much the closed loop misses the margin, relative to ‖A‖ + ‖B‖‖K‖.
    method : str
        The method that ran; never ``"auto"``.
    norm_type : str
        ``"fro"`` or ``"2"``.
    history : list of Step
    certificate : Certificate or None
        With ``digits``, the exact proof of those digits.
    """

    K: Any
    norm: Scalar
    lower_bound: Scalar
    abscissa: Scalar
    gap: Scalar
    optimal: bool
    violation: float
    method: str
    norm_type: str
    margin: float
    digits: int | None = None
    history: list[Step] = field(default_factory=list)
    certificate: Certificate | None = None
    _resolution: Scalar = 0.0
    _uncertainty: float = 0.0
    _accepted: bool = True

    def to_dict(self) -> dict[str, Any]:
        """The attributes as JSON holds them, without the certificate."""
        names = [name for name in vars(self) if name[0] != "_" and name != "certificate"]
        values = {name: getattr(self, name) for name in names}
        values["history"] = [asdict(step) for step in self.history]
        if self.digits:
            values["lower_bound"] = number(self.lower_bound, self.digits, ROUND_FLOOR)
            values["abscissa"] = self._abscissa_text()
            values["gap"] = number(self.gap, 2, ROUND_CEILING)
        return dict(plain(values, self.digits))

    def __getstate__(self) -> dict[str, Any]:
        # An mpmath.matrix cannot be pickled, but its entries can.
        return vars(self) | {"K": self._entries()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        if state["digits"]:
            import mpmath

            state = state | {"K": mpmath.matrix(state["K"].tolist())}
        vars(self).update(state)

    def _entries(self) -> Array:
        return np.array(self.K.tolist(), dtype=object) if self.digits else self.K

    def _shown_digits(self) -> int:
        """The digits of the norm that the lower bound confirms; of a K that is not optimal, six."""
        if self.digits:
            return self.digits
        if not self.optimal and self._uncertainty <= self.gap:
            return 6
        return max(min(SHOWN_DIGITS, -rounded(self._uncertainty or 1e-16, 1).adjusted() - 1), 1)

    def _norm_text(self) -> str:
        return number(self.norm, self._shown_digits())

    def _abscissa_text(self, digits: int | None = None) -> str:
        return within(self.abscissa, self._resolution, digits or self.digits or SHOWN_DIGITS)

    def _gap_text(self) -> str:
        if self.digits and self.optimal:
            return f"< 1e-{self.digits}"
        if self.gap < _NEGLIGIBLE_GAP and not self.digits:
            return f"< {_NEGLIGIBLE_GAP}"
        return number(self.gap, 1 if self.optimal else 2, ROUND_CEILING)

    def _parts(self) -> list[Table | str]:
        verdict = "optimal" if self.optimal else "feasible, but not shown to be optimal"
        evidence = "proved in exact arithmetic" if self.certificate else "checked in floating point"
        rows = [
            ["method", self.method],
            [NORM_NAMES[self.norm_type], self._norm_text()],
            ["lower bound", number(self.lower_bound, self._shown_digits(), ROUND_FLOOR)],
            ["relative gap", self._gap_text()],
            ["abscissa", f"{self._abscissa_text()} (target {number(0.0 - self.margin)})"],
            ["verdict", f"{verdict}; {evidence}" if self._accepted else "not a solution"],
        ]
        return [Table([], rows), matrix_table(self._entries(), "K", self.digits or 6)]


def user_history(plant: Plant, history: list[Step], norm: str) -> list[Step]:
    """A solver's history in the user's units, with each complex eigenvalue once."""
    copies = plant.copies
    root = np.sqrt(plant.arithmetic.array([copies if norm == "fro" else 1])[0])
    convert = float if isinstance(plant.gain, float) else lambda value: value
    with np.errstate(over="ignore"):
        return [
            Step(
                convert(step.epsilon * plant.gain / root),
                None if step.f is None else convert(step.f * plant.level * plant.level / copies),
                tuple(convert(value * plant.level) for value in step.eigenvalues[::copies]),
                step.euler_steps,
                step.implicit_steps,
            )
            for step in history
        ]
