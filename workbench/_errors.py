"""The errors that the workbench raises on purpose."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from workbench._feasibility import Feasibility
    from workbench._solution import Solution


class WorkbenchError(Exception):
    """Base class of every error below."""


class InputError(WorkbenchError, ValueError):
    """The data, a file or an option makes no sense, or is past a stated limit."""


class InfeasibleError(WorkbenchError):
    """No feedback meets the margin. ``report`` holds the witness and the reachable margin."""

    def __init__(self, report: Feasibility) -> None:
        super().__init__(str(report))
        self.report = report

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.report,)


class ConvergenceError(WorkbenchError):
    """A method stopped short, or its result failed the check.

    ``last`` is the last iterate, measured like any solution, or None if the method made none.
    """

    def __init__(self, message: str, last: Solution | None = None) -> None:
        super().__init__(message)
        self.last = last


class CertificateError(WorkbenchError):
    """A certificate does not prove what it states."""
