"""Word alignment: IBM Models 1 and 2 and the HMM, trained alone or by agreement."""
