"""What `predict` is made of: conditions, their levels over models, and the excess of pairs."""
