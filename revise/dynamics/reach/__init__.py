"""Which states lead to which."""
