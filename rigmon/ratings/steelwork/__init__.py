"""The checks of a crane's structure, to FEM 1.001."""
