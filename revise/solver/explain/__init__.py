"""Blame, conflicts and trade-offs."""
