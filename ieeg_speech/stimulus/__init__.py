"""What was said or heard, as feature spaces on the recording's clock."""
