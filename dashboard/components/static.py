"""Plain HTML as one component. The browser takes about a millisecond for each of Dash's."""

from typing import Any

from dash.development.base_component import Component

Element = dict[str, Any]  # `tag`, `children` and the attributes


class Static(Component):
    """Drawn by assets/static.js."""

    _namespace, _type = "windwatch", "Static"
    _prop_names, _valid_wildcard_attributes = ["content"], []

    def __init__(self, content: Element) -> None:
        super().__init__(content=content)


def element(tag: str, *children: Any, **attributes: Any) -> Element:
    """Make an HTML element, which is quicker than a component but can hold none."""
    return {"tag": tag, **attributes, "children": list(children)}


def condensed(content: Any) -> Any:
    """The same HTML, with each part that no callback can address as a `Static`."""
    return _wrapped(_packed(content))


def _packed(content: Any) -> list[Any]:
    """Turn HTML components into `Element`s, unless they hold an id or another kind of component."""
    if isinstance(content, list | tuple):
        return [node for each in content for node in _packed(each)]
    if not isinstance(content, Component) or content._namespace != "dash_html_components":
        return [content]
    attributes = content.to_plotly_json()["props"]
    inner = attributes.pop("children", None)
    children = [] if inner is None else _packed(inner)
    if "id" not in attributes and not any(isinstance(each, Component) for each in children):
        return [element(content._type.lower(), *children, **attributes)]
    if isinstance(inner, list | tuple | Component):
        return [type(content)(children=_wrapped(children), **attributes)]
    return [content]


def _wrapped(nodes: list[Any]) -> list[Any]:
    return [Static(node) if isinstance(node, dict) else node for node in nodes]
