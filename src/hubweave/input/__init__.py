"""From files to checked networks and campaigns."""
