"""The local search behind `fit`. `docs/architecture.md` explains the method."""
