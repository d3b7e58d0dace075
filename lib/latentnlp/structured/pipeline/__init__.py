"""The bottom-up pipeline parser of Chang, Do and Roth (2006)."""
