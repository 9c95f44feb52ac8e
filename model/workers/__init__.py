"""Running measurements, in this process or on many."""
