"""What is asked: grids, study files and their cells."""
