"""MicroPython for the ESP32. The filters and the frame format also run on the host."""
