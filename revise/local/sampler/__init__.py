"""Drawing plausible models, and what follows from the draws."""
