"""What a model does: its steps, paths, stable states and trap spaces. It knows no evidence."""
