"""The general solver, its fast paths, and the choice among them."""
