"""What is played, and under which conditions."""
