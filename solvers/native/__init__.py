"""Kernels as machine code: found in the cache, or built in the background."""
