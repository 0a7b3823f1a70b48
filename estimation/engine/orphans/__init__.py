"""Orphans from any epidemic: each birth cohort's parents are followed for 18 years."""
