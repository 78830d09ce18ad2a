import world

STA_IF = 0


class WLAN:
    """Like the ESP32's, it refuses to connect while inactive or still trying."""

    def __init__(self, _):
        self.on = self.trying = self.joined = False

    def active(self, on):
        self.on = on

    def connect(self, name, password):
        if self.trying or not self.on:
            raise OSError("Wifi Internal State Error")
        self.trying = True
        self.joined = world.wifi and (name, password) == ("shop", "wifi secret")

    def disconnect(self):
        self.trying = self.joined = False

    def isconnected(self):
        self.joined = self.joined and world.wifi
        return self.joined

    def status(self):
        return 1010 if self.joined else 201
