"""Greedy plans, computed on counts."""
