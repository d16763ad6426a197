"""Whom to tell first in a network of friends and foes."""
