"""The code generator of the vector engine: from a NESTML program to the formulas in nest_models/vector/."""
