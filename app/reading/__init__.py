"""Text as people write it, turned into SI: files, TOML, tables and units. It knows no case."""
