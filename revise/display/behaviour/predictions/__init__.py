"""Views of what `predict` returns."""
