"""Amounts as people say them."""

from nestspec.wording import counted, simulated_time_in_words, size_in_words, wall_time_in_words

__all__ = ["counted", "simulated_time_in_words", "size_in_words", "wall_time_in_words"]
