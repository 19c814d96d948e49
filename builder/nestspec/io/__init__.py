"""Turns users' files into arrays: tables, edge lists, sounds and saved weights. Knows no spec."""
