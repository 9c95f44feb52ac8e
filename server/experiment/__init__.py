"""One tab's experiment: its settings, its model, and what is known of the run. Nothing here imports Solara."""
