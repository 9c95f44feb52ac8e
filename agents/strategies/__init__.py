"""What a strategy is: the base class, the kinds, automata and the named ones."""
