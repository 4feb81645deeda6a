"""What every writer needs: files that are replaced whole, and text that stays text."""
