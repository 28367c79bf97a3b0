"""`vanecycle benchmark`: the product's speed and memory against its targets."""
