"""The data that the rest passes around: models, evidence, costs and results."""
