"""Results for notebooks and reports."""
