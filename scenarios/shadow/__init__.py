"""Shadow mode: following the real plant, forecasting from where it stands, and advising."""
