"""Tables that accompany the evidence of `check` and `repair`."""
