"""A certificate of both bounds on the overshoot that the checker has accepted."""

from fractions import Fraction
from typing import Any

from workbench import checker
from workbench._base.display import number
from workbench._base.markup import Table
from workbench._base.matrix import Array
from workbench._results.certificate import Certificate, fraction_in, through_checker
from workbench._results.growth import CAVEAT


class GrowthCertificate(Certificate):
    """A proof that ``K`` guarantees the overshoot ``upper``, and that no K and no quadratic energy
    guarantee less than ``lower``. The true peak can be lower.

    Both are Fractions, ``status`` is ``"bounded"``, and the rest is as for a ``Certificate``.
    """

    lower: Fraction
    upper: Fraction

    def __init__(self, document: Any) -> None:
        through_checker(checker.check_growth, document)
        self._document, self.status = document, "bounded"
        self.norm_type = self.digits = self.distance = None
        self.lower, self.upper = fraction_in(document["lower"]), fraction_in(document["upper"])

    @property
    def P(self) -> Array | None:
        """Exactly; the energy is Q = EPE, or P itself without a mass matrix."""
        return self._exact_array(self._document["P"])

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | {"status": self.status, "note": CAVEAT}

    def _parts(self) -> list[Table | str]:
        document = self._document
        margin = number(fraction_in(document["problem"]["margin"]), 17)
        rows = [
            ["problem", "n = {}, q = {}, margin {}".format(*self._shape(), margin)],
            ["fingerprint", self.fingerprint],
            ["least overshoot ≥", document["lower"]],
            ["K's overshoot ≤", document["upper"]],
        ]
        return ["Verified in exact arithmetic.", Table([], rows), CAVEAT]
