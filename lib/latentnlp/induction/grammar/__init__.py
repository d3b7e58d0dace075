"""Parsers that learn what a treebank leaves unsaid."""
