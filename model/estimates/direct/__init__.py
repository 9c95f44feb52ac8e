"""The method "direct": plain runs of the process, as long-run chains or as replicates."""
