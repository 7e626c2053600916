"""A checked result."""

import os
from collections.abc import Callable
from dataclasses import asdict, dataclass, field, fields
from decimal import ROUND_CEILING, ROUND_FLOOR
from functools import cached_property
from typing import Any

import numpy as np

from workbench._base.display import (
    NORM_NAMES,
    NOTABLE_ERROR,
    SHOWN_DIGITS,
    Displayed,
    matrix_table,
    number,
    plain,
    remark,
    rounded,
    within,
)
from workbench._base.errors import CertificateError, InputError, WorkbenchError
from workbench._base.markup import Table
from workbench._base.matrix import Array
from workbench._base.numbers import exact_value
from workbench._files.writing import write_matrix
from workbench._linalg.arithmetic import Scalar
from workbench._linalg.poles import MAX_POLES, Poles
from workbench._model.dynamics import closed_loop_of, closed_loop_poles
from workbench._model.problem import Problem
from workbench._model.standard_form import Units
from workbench._results.certificate import Certificate
from workbench._results.saving import read_solution, write_solution

# Proved and written beyond the promised digits, so that rounding leaves those intact.
GUARD_DIGITS = 2
_NEGLIGIBLE_GAP = 1e-12
# Up to here the poles take about a second, and printing a solution computes them.
_SHOWN_POLES = 400

PICTURES: dict[str, Callable[..., Any]] = {}
"""Filled by ``plots``, which lies above the results that it draws."""


@dataclass(frozen=True)
class Step:
    """One outer iteration of a solver.

    Attributes
    ----------
    epsilon
        The norm of the iterate.
    f, eigenvalues
        GL only: the functional, and the m rightmost eigenvalues of S − Sym(BK), descending.
    euler_steps, implicit_steps
        GL only: how many inner steps of each kind it took.
    """

    epsilon: Scalar
    f: Scalar | None = None
    eigenvalues: tuple[Scalar, ...] = ()
    euler_steps: int = 0
    implicit_steps: int = 0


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
    spectral_abscissa, stable
        Of the closed loop, computed on first use. A negative margin can leave it unstable, and
        margin 0 can leave a pole on the imaginary axis.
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
    _problem: Problem | None = None

    def to_dict(self) -> dict[str, Any]:
        """The attributes as JSON holds them, without the certificate."""
        names = [name for name in vars(self) if name[0] != "_" and name != "certificate"]
        values = {name: getattr(self, name) for name in names}
        values["history"] = [asdict(step) for step in self.history]
        quick = self._has_quick_poles()
        values["spectral_abscissa"] = self.spectral_abscissa if quick else None
        values["stable"] = self.stable if quick else self._decays() or None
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

    @property
    def spectral_abscissa(self) -> float | None:
        """The largest real part of a pole of the closed loop. None past 2000 states, or if
        rounding errors swamp it.
        """
        return None if self._poles is None else self._poles.abscissa

    @property
    def stable(self) -> bool | None:
        """Whether every state decays. None if the loop is too large and no bound tells."""
        if self._decays():
            return True
        return None if self._poles is None else self._poles.stable

    @property
    def poles(self) -> Array | None:
        """The closed loop's eigenvalues, the rightmost first. None past 2000 states."""
        return None if self._poles is None else self._poles.values.copy()

    @property
    def closed_loop(self) -> Any:
        """A − BK in doubles, or A − BKC; with a mass matrix, E ẋ is this times x.

        If the problem came as a python-control or ``scipy.signal`` system, it is such a system,
        with the input v of u = v − Kx. Of a sparse plant past 2000 states, it is a
        ``LinearOperator``.
        """
        return closed_loop_of(self.problem, self._doubles())

    def plot(self, **options: Any) -> Any:
        """Draw both fields of values, with the options of ``plots.field_of_values``."""
        return PICTURES["field of values"](self.problem, self, **options)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a .json file that ``Solution.load`` reads back whole, with the problem.

        Any other format of ``write_matrix`` holds K alone, for other programs.
        """
        if not str(path).lower().endswith(".json"):
            self._write_gain(path)
            return
        state = {item.name: getattr(self, item.name) for item in fields(self)}
        state |= {"K": self._entries(), "history": [vars(step) for step in self.history]}
        state |= {"certificate": self.certificate and self.certificate._document, "_problem": None}
        write_solution(path, self.problem, state)

    def _write_gain(self, path: str | os.PathLike[str]) -> None:
        write_matrix(path, self.K, digits=self.digits and self.digits + GUARD_DIGITS)

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> "Solution":
        """A solution that ``save`` wrote. Its certificate, if it has one, is checked again."""
        try:
            problem, state = read_solution(path)
            proof = state["certificate"] and Certificate(state["certificate"])
            steps = [
                step | {"eigenvalues": tuple(step["eigenvalues"])} for step in state["history"]
            ]
            state |= {"history": [Step(**step) for step in steps], "certificate": proof}
            state["_problem"] = problem
            solution = cls(**state)
            solution.__setstate__(vars(solution))
            proved = not proof or solution._is_proved_by(proof)
        except WorkbenchError:
            raise
        except (LookupError, TypeError, ValueError, AttributeError, ArithmeticError):
            raise InputError(f"{path} is not laid out as a saved solution is") from None
        if proof and not proof.is_about(problem):
            raise CertificateError("the certificate is valid, but about a different problem")
        if not proved:
            raise CertificateError("the certificate is valid, but does not prove the saved numbers")
        return solution

    def _is_proved_by(self, proof: Certificate) -> bool:
        """Whether the norm, its bound and K are the certificate's, to the digits that are shown."""
        gain, digits = proof.K, self.digits
        if gain is None or proof.lower is None or proof.upper is None or not digits:
            return False
        if proof.norm_type != self.norm_type or gain.shape != self._entries().shape:
            return False
        needed = digits * (2 if self.norm_type == "fro" else 1)
        if self.optimal and proof.lower != proof.upper and (proof.digits or 0) < needed:
            return False
        pairs = [(self.norm, proof.upper), (self.lower_bound, proof.lower)]
        pairs += zip(self._entries().flat, gain.flat, strict=True)
        return all(
            abs(saved - proved) * 10 ** (digits + 1) <= proof.upper
            for pair in pairs
            for saved, proved in zip(*map(exact_value, pair), strict=True)
        )

    @property
    def problem(self) -> Problem:
        """The problem that this solves."""
        assert self._problem is not None
        return self._problem

    @cached_property
    def _poles(self) -> Poles | None:
        if self._problem is None or self._problem.n > MAX_POLES:
            return None
        return closed_loop_poles(self._problem, self._doubles())

    def _doubles(self) -> Array:
        K = np.array(self._entries(), dtype=complex)
        return K if K.imag.any() else K.real

    def _decays(self) -> bool:
        return bool(self.abscissa < -self._resolution)

    def _has_quick_poles(self) -> bool:
        return self._problem is not None and self._problem.n <= _SHOWN_POLES

    def _stability_text(self, with_pole: bool = False) -> str:
        """The word alone would hide a pole that is barely stable, which ``with_pole`` shows."""
        wanted = with_pole or not self._decays()
        poles = self._poles if wanted and self._has_quick_poles() else None
        if self._decays() and not (poles and poles.stable):
            return "stable"
        if poles is None or self._problem is None:
            bound = "no mode grows" if self.abscissa <= self._resolution else "may be unstable"
            return f"{bound}; poles not computed"
        if poles.stable is None:
            return "doubles cannot tell whether it is stable"
        if poles.stable or not poles.grows:
            verdict = "stable" if poles.stable else "not stable: a mode never decays"
            return f"{verdict}; rightmost pole {poles.rightmost_text()}"
        before = closed_loop_poles(self._problem, self._doubles() * 0).rightmost_text()
        return f"UNSTABLE; rightmost pole {poles.rightmost_text()} (open loop {before})"

    def _shown_digits(self) -> int:
        """The digits of the norm that the lower bound confirms; of a K that is not optimal, six."""
        if self.digits:
            return self.digits
        if not self.optimal and self._uncertainty <= self.gap:
            return 6
        most = min(SHOWN_DIGITS, -rounded(self._uncertainty or 1e-16, 1).adjusted() - 1)
        ends = [self.norm * (1 + sign * self._uncertainty) for sign in (-1, 1)]
        agreed = (d for d in range(most, 1, -1) if rounded(ends[0], d) == rounded(ends[1], d))
        return next(agreed, 1)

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

    def _verdict_text(self) -> str:
        verdict = "optimal" if self.optimal else "feasible, but not shown to be optimal"
        evidence = "proved in exact arithmetic" if self.certificate else "checked in floating point"
        return f"{verdict}; {evidence}" if self._accepted else "not a solution"

    def _parts(self) -> list[Table | str]:
        abscissa = self._abscissa_text()
        if self._resolution > NOTABLE_ERROR and not self.digits:
            abscissa += f" ± {number(self._resolution, 1, ROUND_CEILING)}"
        rows = [
            ["method", self.method],
            [NORM_NAMES[self.norm_type], self._norm_text()],
            ["lower bound", number(self.lower_bound, self._shown_digits(), ROUND_FLOOR)],
            ["relative gap", self._gap_text()],
            ["abscissa", f"{abscissa} (target {number(0.0 - self.margin)})"],
            ["closed loop", self._stability_text()],
            ["verdict", self._verdict_text()],
        ]
        model = remark(self._problem._reformulation if self._problem else "")
        return [Table([], rows), matrix_table(self._entries(), "K", self.digits or 6), *model]


def user_history(
    history: list[Step],
    units: Units,
    is_complex: bool,
    norm: str,
    convert: Callable[..., Any] = float,
) -> list[Step]:
    """A solver's history in the user's units, with each complex eigenvalue once."""
    each = 2 if is_complex else 1
    # In the arithmetic of the units.
    root = np.sqrt(units.gain / units.gain * (each if norm == "fro" else 1))
    with np.errstate(over="ignore"):
        return [
            Step(
                convert(step.epsilon * units.gain / root),
                None if step.f is None else convert(step.f * units.level * units.level / each),
                tuple(convert(value * units.level) for value in step.eigenvalues[::each]),
                step.euler_steps,
                step.implicit_steps,
            )
            for step in history
        ]
