"""A fitted recipe, and its file."""
