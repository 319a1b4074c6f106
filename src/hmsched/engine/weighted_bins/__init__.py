"""Bins in order, where a bin costs its position times the weight in it."""
