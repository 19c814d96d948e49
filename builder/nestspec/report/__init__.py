"""Pictures of a run, and the HTML page about a run, a sweep or a reproduction."""
