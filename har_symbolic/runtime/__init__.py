"""One pipeline a wearer, its branches, and the recogniser that wraps it."""
