"""Questions over a knowledge base of triples."""
