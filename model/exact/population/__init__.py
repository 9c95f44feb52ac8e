"""The Markov chain of a whole population in a finite set."""
