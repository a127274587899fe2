// Plain HTML as one Dash component; see dashboard/components/static.py.
(() => {
  function drawn(node) {
    if (!node?.tag) return node;
    const { tag, children = [], ...attributes } = node;
    if (attributes.href) attributes.href = dash_clientside.clean_url(attributes.href);
    return React.createElement(tag, attributes, ...children.map(drawn));
  }

  windwatch.Static = ({ content }) => React.useMemo(() => drawn(content), [content]);
})();
