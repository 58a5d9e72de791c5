"""The distribution of the plug-in entropy: models of it, and its simulation. Nothing here is certified."""
