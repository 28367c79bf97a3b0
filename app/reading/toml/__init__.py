"""TOML: parsed within limits, addressed by dotted paths, and edited in place."""
