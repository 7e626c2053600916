"""Solvers see a pair (S, B) and return a candidate. None of them grades itself."""
