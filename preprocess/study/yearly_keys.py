"""The keys under `yearly:` in a scenario."""

from preprocess.study.keys import Keys


class YearlyKeys(Keys):
    """Settings of reliability, simulate, expand and screening."""
