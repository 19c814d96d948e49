"""YAML as a tree whose values know their file and line, and the files that it names."""
