"""What the page can ask for. Each action changes files, as one step that can be undone, and the page shows those."""

from collections.abc import Mapping
from typing import Any

from pipeline.errors import HullpairError, InputError
from pipeline.web.actions import drawings, files, jobs, parts, results, searches, stock
from pipeline.web.actions.context import ACTIONS, Context, Services
from pipeline.web.actions.state import state_of
from pipeline.web.workers.scenes import Json

__all__ = ["Services", "drawings", "files", "jobs", "parts", "perform", "results", "searches", "stock"]


def perform(services: Services, screen: str, name: str, request: Mapping[str, Any]) -> Json:
    """Carry out one action for a job or another screen. One that fails changes nothing, and raises InputError."""
    if not (action := ACTIONS.get(name)):
        raise InputError("there is no such action; reload the page")
    with services.shop.locked():
        context = Context(services, screen)
        try:
            with context.step(action.label, saves_job=action.saves_job):
                answer = action.function(context, **request)
        except HullpairError as error:
            raise InputError(context.words(str(error))) from None
        if answer is not None:
            return answer
        after = Context(services, screen)  # The page shows what the command will read.
        state = state_of(after, with_drawings=action.shows_drawings)
        return state | {"messages": list(map(after.words, context.messages))}
