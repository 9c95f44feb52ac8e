"""Pictures of results. Each function takes data and an optional Axes, and computes nothing."""
