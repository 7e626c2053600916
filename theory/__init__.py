"""Machine-checked matrix algebra, and a ledger of claims about dissipating feedback.

`check` and `ledger` give the verdicts on the paper. `prove`, `evaluate` and `search` check
statements of your own.
"""

from theory import lemmas
from theory._build import (
    block,
    block_diagonal,
    derivative,
    identity,
    inner,
    inv,
    matrices,
    matrix,
    norm,
    scalar,
    skew,
    sqrt,
    squared_norm,
    sym,
    trace,
    zeros,
)
from theory._claim import Claim
from theory._errors import EngineError, InputError, ShapeError
from theory._exact import inertia
from theory._expr import Expr
from theory._ledger import Ledger, check, claims, ledger
from theory._prove import evaluate, prove
from theory._search import search
from theory._sizes import sizes
from theory._statements import (
    Statement,
    at_most,
    diagonal,
    full_column_rank,
    has_inertia,
    has_rank,
    invertible,
    orthonormal,
    positive_on_kernel,
    symmetric,
)
from theory._steps import (
    certificate,
    left_inverse,
    multiply,
    positive_pairing,
    schur,
    schur_complement,
)
from theory._verdict import Verdict

__all__ = [
    "Claim",
    "EngineError",
    "Expr",
    "InputError",
    "Ledger",
    "ShapeError",
    "Statement",
    "Verdict",
    "at_most",
    "block",
    "block_diagonal",
    "certificate",
    "check",
    "claims",
    "derivative",
    "diagonal",
    "evaluate",
    "full_column_rank",
    "has_inertia",
    "has_rank",
    "identity",
    "inertia",
    "inner",
    "inv",
    "invertible",
    "ledger",
    "left_inverse",
    "lemmas",
    "matrices",
    "matrix",
    "multiply",
    "norm",
    "orthonormal",
    "positive_on_kernel",
    "positive_pairing",
    "prove",
    "scalar",
    "schur",
    "schur_complement",
    "search",
    "sizes",
    "skew",
    "sqrt",
    "squared_norm",
    "sym",
    "symmetric",
    "trace",
    "zeros",
]
