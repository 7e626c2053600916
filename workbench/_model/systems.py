"""The matrices of a state-space object: python-control's, SciPy's, or one like them."""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np

from workbench._base.errors import InputError
from workbench._base.matrix import Array

_SAMPLE_TIMES = ("dt", "Ts", "sampling_time")
# A mass matrix or a constraint would change the answer, as the outputs do not.
_MODEL_MATRICES = ("M", "J")
_OTHER_MATRICES = ("C", "D", *_MODEL_MATRICES)


def system_matrices(system: Any, E: Any, *, output_feedback: bool) -> tuple[Any, Any, Any, str]:
    """A, B, the mass matrix, and a line that says what was taken and what was not."""
    kind = type(system).__name__
    _require_continuous(system)
    if not (hasattr(system, "A") and hasattr(system, "B")):
        raise InputError(
            f"a {kind} has no state, and dissipativity depends on the choice of "
            "state; pass a state-space system"
        )
    own_mass = _has(system, "E")
    if own_mass and E is not None and E is not system.E:
        raise InputError(
            "the system has an E of its own; to replace it, use Problem(system.A, system.B, E=E)"
        )
    notes = [f"{'A, B and E' if own_mass else 'A and B'} of a {kind}"]
    unused = [
        name
        for name in _OTHER_MATRICES
        if _has(system, name) and getattr(system, name) is not E
        if not (name == "C" and output_feedback)
    ]
    if unused:
        notes.append(f"not used: {', '.join(unused)}")
    if may_be_discrete := getattr(system, "dt", 0) is None and not _is_a(system, "lti"):
        notes.append("its dt is None, and A is read as continuous-time")
    if may_be_discrete or set(unused) & set(_MODEL_MATRICES):
        warnings.warn("; ".join(notes), stacklevel=3)
    return system.A, system.B, system.E if own_mass else E, "; ".join(notes)


def _require_continuous(system: Any) -> None:
    steps = {name: getattr(system, name) for name in _SAMPLE_TIMES if hasattr(system, name)}
    if not steps:
        raise InputError("B is missing: give A and B, or one state-space system")
    for name, step in steps.items():
        # SciPy tells discrete time by the class, and lets its dt be 0 or None.
        if _is_a(system, "dlti") or np.any(step):
            raise InputError(
                f"this is a discrete-time system (a {type(system).__name__} with {name} = {step}). "
                "The left half plane describes decay in continuous time only; pass the "
                "continuous-time model"
            )


def _is_a(system: Any, name: str) -> bool:
    """Told without importing ``scipy.signal``, which is slow."""
    return any(base.__name__ == name for base in type(system).__mro__)


def _has(system: Any, name: str) -> bool:
    """MATLAB and Octave write an empty matrix for one that is absent."""
    value = getattr(system, name, None)
    if isinstance(value, list | tuple):
        return bool(value)
    return value is not None and 0 not in getattr(value, "shape", ())


def is_system(value: Any) -> bool:
    return any(hasattr(value, name) for name in _SAMPLE_TIMES)


@dataclass(frozen=True)
class Outputs:
    """What rebuilds a system around another A and B, copied so that no later edit reaches it."""

    kind: type
    C: Array
    D: Array
    keywords: dict[str, Any]

    def with_feedback(self, A: Array, B: Array, K: Array) -> Any:
        """A system of this kind, whose outputs feel u = v − Kx."""
        return self.kind(A, B, self.C - self.D @ K, self.D.copy(), **self.keywords)


def outputs_of(system: Any) -> Outputs | None:
    """None unless it is python-control's or SciPy's."""
    keywords = {}
    if _is_a(system, "StateSpace") and type(system).__module__.startswith("control."):
        names = ("input", "output", "state")
        keywords = {f"{name}s": list(getattr(system, f"{name}_labels")) for name in names}
        keywords["dt"] = system.dt
    elif not (_is_a(system, "lti") and _is_a(system, "StateSpace")):
        return None
    return Outputs(type(system), np.array(system.C), np.array(system.D), keywords)
