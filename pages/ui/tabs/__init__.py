"""The tabs of a design page. Each is computed only while it is open."""
