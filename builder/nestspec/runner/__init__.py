"""Takes a network through its protocol and fills a run directory, whichever the backend."""
