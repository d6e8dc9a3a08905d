"""The result of `fit`, as text, JSON, HTML and pictures."""
