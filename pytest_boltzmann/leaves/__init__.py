"""Leaf types: how their payloads are drawn, checked, simplified and turned into values."""
