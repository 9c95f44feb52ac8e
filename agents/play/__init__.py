"""How two strategies play: rows, the arena, and compiled code that takes eight pairs at once."""
