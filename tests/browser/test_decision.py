from selenium.webdriver import ActionChains

from tests.browser.driver import SHORTCUT_KEY

RATIONALE = "<b>x</b>\n=1+1 краб"
_RECORD_PASTE = """
document.addEventListener('paste', (event) => {
  event.preventDefault();
  window.pasted = ['text/html', 'text/plain'].map((type) => event.clipboardData.getData(type));
});
Object.defineProperty(navigator, 'clipboard', { value: undefined });
"""


def box(viewer, path):
    return viewer.find(f'[data-field$=":{path}"] textarea')


def test_a_decision_is_typed_copied_and_opened_again(viewer_at):
    viewer = viewer_at("decision", "decision").decide("22.0", "25%").step("Requests")
    box(viewer, "decision.requests").send_keys("More tags")
    viewer.go("overview").go("decision").step("Reasons")
    box(viewer, "risk.assessment.note").send_keys("Typed first")
    viewer.click("[data-action*=offer_concerns]")
    assert box(viewer, "risk.assessment.note").get_attribute("value").startswith("Typed first\n")

    viewer.driver.execute_script(_RECORD_PASTE)
    box(viewer, "decision.rationale").send_keys(RATIONALE)
    # A slow press, so that the text's redraw comes while the button is down.
    ActionChains(viewer.driver).click_and_hold(viewer.find("[data-action*='\"minutes\"']")).pause(1).release().perform()
    viewer.settle().find("[data-action*=copy_minutes]").click()
    assert "Copied" in viewer.until(lambda: viewer.text("#copied"))
    viewer.find("#pin-name").send_keys(SHORTCUT_KEY, "v")
    html, text = viewer.driver.execute_script("return pasted")
    assert (html.count("<table"), "&lt;b&gt;x&lt;/b&gt;<br>=1+1 краб" in html) == (4, True)
    assert f"Rationale: {RATIONALE}\n\n" in text and "\tMore tags" in text
    assert "lowered the buffer from 40% to 25%" in text

    answer = viewer.text(".summary")
    viewer.press("Share").press("Save the review")
    viewer.open().press("Share").upload("upload_review", viewer.downloaded("nsrkc-review.json"))
    viewer.step("Reasons")
    assert (viewer.text(".summary"), box(viewer, "decision.rationale").get_attribute("value")) == (answer, RATIONALE)
