"""Smaller programs that stand in for a large one."""
