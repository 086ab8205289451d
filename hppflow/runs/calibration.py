"""The files of a calibration's run folder, beside its result."""

KIND = "calibration"
BLOCK = "calibration.yaml"
HOURS = "hours.parquet"
DROPPED = "dropped.csv"
