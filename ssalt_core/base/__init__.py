"""What every layer may use: arrays, errors, findings, limits, number formats and the context."""
