"""The live page: a local server on which the plan follows the sliders."""
