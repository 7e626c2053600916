"""Large problems: factorisations, inertia and subspaces in place of eigendecompositions."""
