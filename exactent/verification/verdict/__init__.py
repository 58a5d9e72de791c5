"""Claims, their certified references, and the verdict on each."""
