"""RTS-GMLC as three areas, hour by hour. docs/dispatch.md has the method and the results."""
