"""The panels as HTML and SVG, drawn from a `Observer`. A new Matplotlib figure for each frame would be too slow."""
