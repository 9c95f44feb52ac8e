"""The figures that need simulations."""
