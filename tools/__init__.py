"""The scripts that write the manual's generated parts and the bundled data."""
