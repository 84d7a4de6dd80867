"""How the stages say what they are doing, without knowing who listens."""

import logging

log = logging.getLogger("hullpair")


def report(doing: str) -> None:
    """Name the step now under way."""
    log.info(doing)


def announce(news: str) -> None:
    """Say something that should stay on the screen."""
    log.info(news, extra={"lasting": True})
