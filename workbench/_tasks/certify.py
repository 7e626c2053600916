"""Making and rechecking certificates."""

import os

from workbench import checker
from workbench._base.errors import CertificateError, InputError, only_our_errors
from workbench._base.numbers import whole_number
from workbench._base.progress import report, showing
from workbench._methods.choice import checked_options
from workbench._methods.job import MAX_DIGITS, Options
from workbench._model.problem import Problem, require_problem
from workbench._results.certificate import Certificate, through_checker
from workbench._results.growth import GrowthLimit
from workbench._results.growth_certificate import GrowthCertificate
from workbench._tasks.task import task


@task
def certify(problem: Problem | GrowthLimit, digits: int = 50, *, norm: str = "fro") -> Certificate:
    """Prove rational bounds on the least norm, or prove that no feedback meets the margin.

    The status is decided on the exact entries, so an infeasible problem is no error here: its
    certificate has ``status == "infeasible"`` and a ``witness``.

    Of a result of ``limit_growth``, it proves both bounds on the overshoot instead, and returns a
    ``GrowthCertificate``. An overshoot of 1 is proved by the problem's own certificate.

    Parameters
    ----------
    problem : Problem, or the result of ``limit_growth``
        Without output feedback, and with at most 1000 states (500 if complex).
    digits : int
        The bounds' relative width will be under 10^−digits. At most 5000.
    norm : {"fro", "2"}
    progress : bool
        Show a status line on standard error.

    Returns
    -------
    Certificate
        Accepted by the exact checker already. Its ``save`` writes it.

    Raises
    ------
    ConvergenceError
        If no working precision within the limit gives a proof.

    Examples
    --------
    >>> from workbench import Problem
    >>> certificate = certify(Problem([[1, 0], [0, -1]], [3, 0]), digits=30)
    >>> 3 * certificate.lower <= 1 <= 3 * certificate.upper
    True
    """
    from workbench._certificates.decision import decide
    from workbench._certificates.document import infeasible_document
    from workbench._certificates.escalation import certified, require_affordable
    from workbench._certificates.growth import certified_growth

    if isinstance(problem, GrowthLimit):
        if problem.method != "solve":
            if (digits, norm) != (50, "fro"):
                raise InputError("digits and norm do not apply to bounds on the overshoot")
            return certified_growth(problem)
        problem = problem.problem
    digits = whole_number("digits", digits, MAX_DIGITS)
    require_affordable(problem, digits)
    options = checked_options(problem, Options(norm, digits=digits))
    decision = decide(problem)
    if decision.status == "infeasible":
        return Certificate(infeasible_document(decision))
    return certified(decision, options, digits).certificate


@only_our_errors
def verify(
    path: str | os.PathLike[str], problem: Problem | None = None, *, progress: bool = False
) -> Certificate:
    """Recheck a certificate file in exact arithmetic, trusting nothing in it.

    Parameters
    ----------
    path : path
    problem : Problem, optional
        If given, the certificate must be about exactly this problem.
    progress : bool
        Show a status line on standard error.

    Returns
    -------
    Certificate or GrowthCertificate

    Raises
    ------
    CertificateError
        With the reason, if the file does not prove what it states.
    InputError
        If the file cannot be opened.

    Examples
    --------
    >>> import workbench as wb
    >>> wb.certify([[1, 0], [0, -1]], [3, 0]).save("proof.json")
    >>> wb.verify("proof.json").status
    'feasible'
    """
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"verify takes the path of a certificate, not {type(path).__name__}")
    if "\0" in os.fsdecode(path):
        raise InputError(f"a file name is needed, not {path!r:.40}")
    if problem is not None:
        require_problem(problem)
    with showing(progress):
        report("checking the certificate in exact arithmetic")
        try:
            document = through_checker(checker.read, os.path.expanduser(path))
            of_growth = (
                isinstance(document, dict) and document.get("format") == checker.GROWTH_FORMAT
            )
            certificate = (GrowthCertificate if of_growth else Certificate)(document)
        except (OSError, UnicodeEncodeError) as error:
            raise InputError(f"cannot read {path}: {getattr(error, 'strerror', error)}") from None
    if problem is not None and not certificate.is_about(problem):
        raise CertificateError("the certificate is valid, but about a different problem")
    return certificate
