"""`examine`, the decision problem behind it, and how many mutants a strategy resists."""
