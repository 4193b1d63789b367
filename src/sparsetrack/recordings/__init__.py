"""Files of measurements, as people save them."""
