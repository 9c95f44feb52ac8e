"""The compiled engine's inner loops. `model/numpy_engine.py` states the same process plainly."""
