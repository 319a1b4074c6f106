"""What every search speaks of: programs, plans, answers and proofs."""
