"""The inner loops of the compiled engines. `../plain.py` states the same process plainly."""
