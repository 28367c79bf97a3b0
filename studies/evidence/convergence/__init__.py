"""Solve random machines and cycles from cold, and hold each answer against what must be true."""
