"""What a problem and a result are, and the checker. Nothing here imports an engine."""
