"""Stochastic dual dynamic programming. It knows stage LPs, states and a Markov chain, and no plants."""
