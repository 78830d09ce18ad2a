"""The script of `shoptwin app`."""

from scenarios.app.main import main

main()
