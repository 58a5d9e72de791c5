"""Long work: tasks on processes, grids of them, their journal, and users' functions."""
