"""What is generated for the study Central America 2025."""
