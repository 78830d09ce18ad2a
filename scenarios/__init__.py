"""What people do with the twin and the optimizers."""
