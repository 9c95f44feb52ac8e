"""What is kept: keys, records, checkpoints and the table."""
