"""Plants of any layout, as a case file describes them: circuits, shafts and parts."""
