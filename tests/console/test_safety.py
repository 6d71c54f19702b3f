"""Users' text stays text, the policy is strict, and tokens are asked for."""

import json
import urllib.request

import pytest
from page import card

HOSTILE = "<script>alert(1)</script><img src=x onerror=alert(2)>\"'&amp;\n`<b>`#?/%"
ATOM = "'" + HOSTILE.replace("'", "\\'").replace("\n", "\\n") + "'"
PROGRAM = f"""% </textarea><script>alert(3)</script>
signature item(id::self, {ATOM}::property)::extensional.
signature {ATOM}(of::item, word::property)::extensional.
signature kind(of::item, name::property)::extensional.
"""


def fact(relation, *args):
    return {"interpretation": HOSTILE, "relation": relation, "args": list(args)}


def test_hostile_names_stay_text_in_every_view(page, server):
    facts = [fact("kind", HOSTILE + "gone", HOSTILE)]
    for n in range(12):
        item, word = f"{HOSTILE}{n}", HOSTILE + "ab"[n % 2]
        facts += [fact("item", item, word), fact(HOSTILE, item, word), fact("kind", item, word)]
    server.load(PROGRAM, {"insert": facts}, {"target": "kind"})

    def is_text_in(*selectors, words=HOSTILE):
        for selector in selectors:
            page.sees(words, selector)
        page.settle()
        assert not page.texts("main :is(script, img, [onerror])")

    tag = "<script>alert(1)</script>"
    page.open(server)
    is_text_in("g.vertex title", "g.vertex .name", words=tag)
    page.go("Program")
    is_text_in(".copy", words="</textarea><script>")
    page.go("Problems")
    is_text_in("td", ".prose", words=tag)
    page.go("Relations")
    page.go(f"{HOSTILE}/212")
    is_text_in("h2", "td")
    page.go("Add facts")
    assert json.loads(page.find("[name=interpretation]").get_property("value")) == {"atom": HOSTILE}

    page.go("Task", "#views")
    page.click("Evaluate")
    is_text_in(".confusion th", ".legend", f"{card('Strongest features')} a")
    page.go("Predictions", "#views")
    page.go(f"{HOSTILE}3")
    is_text_in("h1", card("Prediction"))
    is_text_in("g.vertex title", ".reason", "[name=fact]", words=tag)
    is_text_in(".facts")
    assert tag in page.browser.title
    page.find("g.relationship").click()
    page.click("What if it were gone?")
    is_text_in(".changes", words=tag)
    assert page.texts(".move.down")

    # The form's own fields hold the names as they are, newline and all.
    page.enter("[name=argument-2]", tag)
    page.click("Add")
    is_text_in(".changes li:nth-child(2)", words=f"{HOSTILE}3, {tag}")
    page.go("Live", "#views")
    page.enter("textarea", f"item({ATOM}, x).")
    page.click("Insert")
    is_text_in("tr.fresh")
    assert server.call("d")["interpretation_count"] == 1

    page.open(server, "task", domain="d", task=HOSTILE)
    is_text_in("h3")


@pytest.mark.logs("Content Security Policy")
def test_the_policy_lets_nothing_inline_run(page, server):
    with urllib.request.urlopen(server.url) as response:
        policy = response.headers["Content-Security-Policy"]
    directives = dict(directive.strip().split(" ", 1) for directive in policy.split(";"))
    assert set(directives.values()) == {"'none'", "'self'"}
    for name in ["default-src", "base-uri", "form-action", "frame-ancestors"]:
        assert directives[name] == "'none'"

    page.open(server)
    assert page.errors() == []
    page.run("""window.refused = [];
        addEventListener("securitypolicyviolation", (e) => refused.push(e.effectiveDirective));
        for (const [tag, text] of [["script", "window.ran = true"], ["style", "* {color: red}"]]) {
            document.body.append(Object.assign(document.createElement(tag), {textContent: text}));
        }""")
    page.until(lambda: page.run("return refused.length == 2"), "two refusals")
    assert sorted(page.run("return refused")) == ["script-src-elem", "style-src-elem"]
    assert page.run("return window.ran") is None


@pytest.mark.logs("status of 40[13]")
def test_a_server_with_tokens_asks_for_one(page, start, tmp_path):
    reader, admin = "r" * 32, "a" * 32
    (tmp_path / "tokens").write_text(f"read {reader}\nadmin {admin}\n")
    server = start("serve", "--memory", "--token-file", tmp_path / "tokens", token=admin)
    server.load_restaurants()

    def give(token):
        page.find("dialog[open] input").send_keys(token, "\n")

    page.open(server, "live", wait=False, domain="d")
    page.click("Cancel", "dialog")
    page.click("Enter a token", "[role=alert]")
    give("wrong")
    page.sees("does not know that token", "dialog")
    give(reader)
    page.sees("Listening")

    page.enter("textarea", "chef(zed).")
    page.click("Insert")
    page.sees("That is not allowed.", "[role=alert]")
    page.click("Enter a token")
    give(admin)
    page.sees("1 inserted")
    page.sees(str(server.call("d")["commit"]), f"{card('Commits')} td:first-child")
    assert admin not in page.browser.current_url

    page.click("Forget token")
    page.sees("This server needs a token", "dialog")
