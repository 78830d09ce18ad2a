"""Files in and out: the one table reader, safe writing, plants and schedules."""
