"""The search for least repairs. `docs/architecture.md` explains the method."""
