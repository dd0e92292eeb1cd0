"""Whether an answer can be trusted: the range of the model, the fineness of the mesh, and hammer."""
