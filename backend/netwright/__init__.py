"""Checked, bounded plans for infrastructure networks."""
