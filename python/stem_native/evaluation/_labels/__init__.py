"""Reading labels and estimates in any format, and pairing them with recordings."""
