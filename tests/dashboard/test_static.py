from dash import dcc, html

from dashboard.components.static import Static, condensed


def test_only_what_no_callback_can_address_is_condensed():
    store, named = dcc.Store("store"), html.Span("text", id="named")
    plain = html.P(["a", None, html.A(0, href="/", **{"aria-label": "b"}), html.Br()])
    (outer,) = condensed(html.Div([plain, html.Div(named), store], className="c"))
    first, second, third = outer.children
    assert outer.className == "c"
    assert (second.children, third) == ([named], store)
    assert isinstance(first, Static)
    link = {"tag": "a", "href": "/", "aria-label": "b", "children": [0]}
    assert first.to_plotly_json()["props"]["content"] == {
        "tag": "p",
        "children": ["a", None, link, {"tag": "br", "children": []}],
    }
