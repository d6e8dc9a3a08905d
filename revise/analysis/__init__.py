"""What neighbouring functions are for: walks, robustness, ensembles, batches."""
