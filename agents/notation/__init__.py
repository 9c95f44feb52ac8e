"""Text and data into strategies, spaces and games, and back."""
