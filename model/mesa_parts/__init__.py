"""What `ReciprocityModel` is made of. Start with `state.py`, and then `keeper.py`."""
