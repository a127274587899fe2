"""Commands for who may sign in."""

from __future__ import annotations

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from dashboard.cli.common import WorkspaceFolder, open_workspace, say

if TYPE_CHECKING:
    from analytics.store import Accounts

users = typer.Typer(help="Accounts. Once there is one, everybody signs in.", no_args_is_help=True)
tokens = typer.Typer(help="Tokens for the HTTP API.", no_args_is_help=True)
Name = Annotated[str, typer.Argument(metavar="NAME")]
Role = Literal["viewer", "operator"]


def _accounts(folder: Path | None) -> Accounts:
    from analytics.store import Accounts

    return Accounts(open_workspace(folder))


def _password() -> str:
    """Read a password. It is never an option, which other users of the machine could read."""
    if not sys.stdin.isatty():
        return sys.stdin.readline().rstrip("\r\n")
    return str(typer.prompt("Password", hide_input=True, confirmation_prompt=True, err=True))


@users.command("add")
def add_user(name: Name, role: Role = "operator", workspace: WorkspaceFolder = None) -> None:
    """Add an account. The password is asked for, or read from standard input."""
    from analytics.store import UserRole

    _accounts(workspace).add(name, _password(), UserRole(role))
    say(f"{name} can now sign in, as {role}.")


@users.command("password")
def set_password(
    name: Name,
    revoke_tokens: Annotated[
        bool, typer.Option("--revoke-tokens", help="Revoke the user's API tokens too.")
    ] = False,
    workspace: WorkspaceFolder = None,
) -> None:
    """Change a password, which signs that user out everywhere, and list the user's tokens."""
    held = _accounts(workspace).set_password(name, _password(), revoke_tokens)
    say("The password is changed.")
    if held:
        say(
            "These tokens are revoked:"
            if revoke_tokens
            else "These tokens still work. Revoke one with `windwatch token revoke ID`:"
        )
        say("\n".join(map(str, held)))


@users.command("role")
def set_role(name: Name, role: Role, workspace: WorkspaceFolder = None) -> None:
    """Change what a user and their tokens may do."""
    from analytics.store import UserRole

    _accounts(workspace).set_role(name, UserRole(role))
    say(f"{name} is now {role}.")


@users.command("remove")
def remove_user(name: Name, workspace: WorkspaceFolder = None) -> None:
    """Remove an account and its tokens. What the user wrote stays."""
    accounts = _accounts(workspace)
    accounts.remove(name)
    say(f"{name} is removed.")
    if problem := accounts.problem():
        say(problem)


@users.command("disable-sign-in")
def disable_sign_in(workspace: WorkspaceFolder = None) -> None:
    """Go back to no sign-in on this machine, once every account is removed."""
    _accounts(workspace).disable_sign_in()
    say("Sign-in is off. Anybody who uses this machine can open the dashboard and change things.")


@users.command("list")
def list_users(workspace: WorkspaceFolder = None) -> None:
    """List the accounts."""
    for user in _accounts(workspace).users():
        print(f"{user.name}: {user.role}")


@tokens.command("add")
def add_token(name: Name, label: str = "", workspace: WorkspaceFolder = None) -> None:
    """Print a new token that acts as this user."""
    print(_accounts(workspace).add_token(name, label))
    say("Keep it now: it cannot be shown again.")


@tokens.command("list")
def list_tokens(workspace: WorkspaceFolder = None) -> None:
    """List the tokens."""
    for token in _accounts(workspace).tokens():
        print(token)


@tokens.command("revoke")
def revoke_token(
    token_id: Annotated[int, typer.Argument(metavar="ID", min=0, max=2**62)],
    workspace: WorkspaceFolder = None,
) -> None:
    """Revoke a token, at once."""
    _accounts(workspace).revoke_token(token_id)
    say("The token is revoked.")
