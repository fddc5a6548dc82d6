"""CircLS."""
