"""The parts of a run. Each measures one thing, and returns its raw figures as JSON values."""
