"""The keys of the language, each declared once, and the check of a mapping against them."""
