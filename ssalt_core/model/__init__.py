"""The life model: distribution, life-stress relation and cumulative exposure."""
