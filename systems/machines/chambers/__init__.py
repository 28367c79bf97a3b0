"""What the piston, scroll, screw, spool and tabulated machines share."""
