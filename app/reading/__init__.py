"""From text as people write it to SI: numbers, units, tables, cases and their sections."""
