"""Refutations that need no search."""
