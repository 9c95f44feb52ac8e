"""Loops that keep each player's strategy: every rule, in any structure of the population."""
