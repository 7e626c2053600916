"""The two-step method of Guglielmi and Lubich, as Guglielmi and Simoncini apply it to feedback.

``flow`` minimises F(K) at a fixed norm ε, and ``outer`` finds the least ε at which F vanishes.
"""

from collections.abc import Iterator

from workbench._base.errors import InputError
from workbench._methods.candidate import Candidate, with_deflation
from workbench._methods.gl.outer import Settings, solve_gl
from workbench._methods.gl.sparse import solve_sparse_gl
from workbench._methods.job import Job
from workbench._model.sparse_spectrum import SparseSpectrum


def gl_candidates(job: Job, positive_only: bool = False) -> Iterator[Candidate]:
    survey, options, form = job.survey, job.options, job.survey.form
    m = options.m and options.m * form.multiplicity
    settings = Settings(positive_only, m, options.inner, options.outer, form.multiplicity)
    if not form.is_sparse:
        yield with_deflation(
            job.reductions()[0], lambda strict: solve_gl(strict.pair, strict.range.rank, settings)
        )
        return
    if survey.status == "borderline" or options.inner == "euler":
        raise InputError(
            "on a large sparse plant, GL needs implicit steps and strict feasibility; "
            'use method="auto"'
        )
    spectrum = survey.sides[0]
    if survey.scaled.graded or not isinstance(spectrum, SparseSpectrum):
        spectrum = SparseSpectrum(form)
    yield solve_sparse_gl(spectrum, settings)
