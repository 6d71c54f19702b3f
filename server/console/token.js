// The token, which only this tab remembers, and the dialog that asks for it.

import { h } from "./dom.js";

const KEY = "klog-token";
const forget = /** @type {HTMLElement} */ (document.getElementById("forget-token"));

/**
 * Calls that fail together share one dialog.
 * @type {Promise<boolean> | null}
 */
let asking = null;

export const token = () => sessionStorage.getItem(KEY);

forget.hidden = !token();
forget.onclick = () => {
  sessionStorage.removeItem(KEY);
  location.reload();
};

/**
 * Tells whether the reader gave a token.
 * @param {string | null} [refusal] what was wrong with the last one
 */
export function askForToken(refusal) {
  asking ??= new Promise((resolve) => {
    const input = h("input", {
      name: "token",
      type: "password",
      required: true,
      pattern: " *[!-~]+ *",
      title: "The token alone, without its role",
      autocomplete: "off",
    });
    /** @param {Event} event */
    const onsubmit = (event) => {
      event.preventDefault();
      sessionStorage.setItem(KEY, input.value.trim());
      forget.hidden = false;
      dialog.close("given");
    };
    const onclose = () => {
      asking = null;
      dialog.remove();
      resolve(dialog.returnValue === "given");
    };
    const dialog = h(
      "dialog",
      { onclose, "aria-labelledby": "token-title" },
      h(
        "form",
        { class: "stack", onsubmit },
        h("h2", { id: "token-title" }, "This server needs a token"),
        h("p", "faint", "Paste one from its token file. It is kept until you close this tab."),
        refusal && h("p", { class: "notice error", role: "alert" }, refusal),
        h("label", "field", h("span", "", "Token"), input),
        h(
          "div",
          "row",
          h("button", "primary", "Continue"),
          h("button", { type: "button", onclick: () => dialog.close() }, "Cancel"),
        ),
      ),
    );
    document.body.append(dialog);
    dialog.showModal();
  });
  return asking;
}
