"""A campaign's plan, and carrying it out."""
