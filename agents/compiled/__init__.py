"""How two strategies play, in code that Numba compiles. Eight pairs are solved at once."""
