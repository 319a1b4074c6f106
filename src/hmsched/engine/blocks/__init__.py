"""Programs whose configurations are the integer points of a polytope: the PQ and n-fold forms."""
