"""From the span of a shape and the regions of its features to a mesh that moves smoothly with them."""
