"""Three generative models, and ways to tell why EM fails on them (Liang and Klein 2008)."""
