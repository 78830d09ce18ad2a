"""From readings to decisions: machine states, alerts, and the tasks and outages they call for.

Every piece takes one reading at a time, uses only the past, keeps a bounded state and never reads
a clock, so a live stream and its recording give the same findings. Times are Unix seconds.
"""
