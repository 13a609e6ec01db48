"""Values in time: their dates, the years that they cover, and clusters of extremes."""
