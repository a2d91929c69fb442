"""WASP's methods on one bus: convolution, probabilistic costing and the dynamic programme."""
