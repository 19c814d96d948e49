"""The NEST backend. Only `build`, and the modules that it imports, load NEST itself."""
