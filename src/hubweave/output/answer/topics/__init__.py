"""One module for each topic of the answer. `findings.TOPICS` lists them."""
