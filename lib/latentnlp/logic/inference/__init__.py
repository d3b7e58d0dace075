"""Weighing whether one sentence follows from another."""
