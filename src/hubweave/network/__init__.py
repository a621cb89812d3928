"""Networks: the model, its arrays, readers and checks."""
