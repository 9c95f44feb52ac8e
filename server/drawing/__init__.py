"""The panels as HTML and SVG, drawn from a `Record`. A new Matplotlib figure for each frame would be too slow."""
