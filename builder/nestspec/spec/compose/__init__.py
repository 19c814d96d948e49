"""Makes one document of `extends`, `use` and overrides; writes it back, and compares two."""
