"""`plan`: the yearly programme that meets the targets of reliability."""
