"""Blame and conflicts: whose fault it is, and why there is no repair."""
