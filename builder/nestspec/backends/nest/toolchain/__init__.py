"""The installed NEST, the C++ compiler, and the cache of what it made."""
