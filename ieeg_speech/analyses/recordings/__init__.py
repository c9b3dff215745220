"""Each recording's channels, clock and band power."""
