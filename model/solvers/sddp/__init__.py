"""Stochastic dual dynamic programming (Pereira and Pinto, 1991).

It knows stage LPs, states and a Markov chain, and no plants.
"""
