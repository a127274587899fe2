"""What a viewer is not offered. The guard refuses it too."""

from typing import TypeVar

from flask import g, has_request_context

from analytics.store import UserRole

T = TypeVar("T")


def may_write() -> bool:
    user = g.get("user") if has_request_context() else None
    return user is None or user.role is UserRole.OPERATOR


def for_operators(content: T) -> T | None:
    """A link or a card that is of use only to somebody who may change things."""
    return content if may_write() else None
