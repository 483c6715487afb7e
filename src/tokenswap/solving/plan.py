"""Choose the stages for one component. This reads no clock and runs no solver."""

from __future__ import annotations

from tokenswap.solving.features import Features
from tokenswap.solving.routes import ROUTES
from tokenswap.solving.stage import Plan, Request


def plan(features: Features, request: Request) -> Plan:
    """By the first route that applies."""
    route = next(each for each in ROUTES[request.objective] if each.applies(features, request))
    return Plan(route, tuple(route.stages(features, request)))
