"""The pages of estimates from death registration, and of workforce deaths."""
