"""Where readings come from: serial ports, MQTT brokers and recordings."""
