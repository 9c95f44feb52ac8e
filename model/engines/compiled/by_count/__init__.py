"""Loops for a well-mixed population that need only the number of players with each strategy."""
