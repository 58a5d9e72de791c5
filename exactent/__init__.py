"""Certified moments of the plug-in Shannon entropy of a multinomial sample."""
