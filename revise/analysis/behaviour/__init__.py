"""What a model does, and how two models differ in that."""
