"""Beyond double precision: exact decisions, refinement, and proofs of digits."""
