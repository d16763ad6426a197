"""Whom to seed so that the most hear."""
