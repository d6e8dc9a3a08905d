"""The compiled inner loop. It knows arrays of numbers, and nothing of models or tables."""
