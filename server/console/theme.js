// The switch between light and dark. It is no module, so that it runs before the first paint.

{
  const KEY = "klog-theme";
  const root = document.documentElement;
  root.dataset.theme = localStorage.getItem(KEY) ?? "system";
  addEventListener("DOMContentLoaded", () => {
    const choice = /** @type {HTMLSelectElement} */ (document.getElementById("theme"));
    choice.value = root.dataset.theme ?? "system";
    choice.onchange = () => {
      root.dataset.theme = choice.value;
      localStorage.setItem(KEY, choice.value);
    };
  });
}
