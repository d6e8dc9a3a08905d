"""Views of what a model does: levels, scores, attractors, paths and side effects."""
