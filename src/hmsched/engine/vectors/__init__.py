"""Packing into bins whose only rules are capacities in several dimensions."""
