"""Signed graphs without rules: SIF, edge tables and GraphML."""
