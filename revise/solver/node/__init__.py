"""One node's side of the search: its wiring, its nearest rule and its distance."""
