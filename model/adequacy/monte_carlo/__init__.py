"""Loss of load by sequential Monte Carlo, hour by hour, for nodes joined by limited lines."""
