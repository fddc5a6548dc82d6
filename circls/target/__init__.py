"""The stim target: from the `surface` dialect to a physical circuit."""
