"""Campaign files, and the flags laid over them."""
