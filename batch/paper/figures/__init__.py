"""Each figure: its points, its drawing and its claims."""
