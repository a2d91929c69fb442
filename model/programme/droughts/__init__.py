"""`plan` with uncertain inflows, whose running cost is that of `operate`."""
