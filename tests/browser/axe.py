"""Checking accessibility with axe."""

from axe_playwright_python.base import AXE_SCRIPT

# Only the findings leave the browser: the whole result is large, and slow to send.
SERIOUS = """async ([within, options]) => {
    const {violations} = await axe.run(within, {resultTypes: ['violations'], ...options});
    return violations
        .filter(rule => ['serious', 'critical'].includes(rule.impact))
        .map(rule => [rule.id, rule.nodes[0].html]);
}"""


def serious_violations(page, theme, within, **options):
    """Each rule that the page breaks in this theme, with the first element that breaks it."""
    if not page.evaluate("'axe' in window"):
        page.evaluate(AXE_SCRIPT)
    page.evaluate("theme => document.documentElement.dataset.bsTheme = theme", theme)
    page.evaluate("document.getAnimations().forEach(each => each.finish())")
    return page.evaluate(SERIOUS, [within, options])
