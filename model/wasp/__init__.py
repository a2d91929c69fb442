"""The methods of the IAEA's WASP: convolution, probabilistic costing and the dynamic programme."""
