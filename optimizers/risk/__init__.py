"""Planning against futures: for what a plan will cost, rather than what it costs on paper."""
