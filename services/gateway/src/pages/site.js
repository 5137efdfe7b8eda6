// The pages work without this. It adds the copy buttons, and keeps the activity page current.

for (const box of navigator.clipboard ? document.querySelectorAll(".copyable") : []) {
  const button = Object.assign(document.createElement("button"), { type: "button", className: "plain", textContent: "Copy" });
  button.setAttribute("aria-live", "polite");
  button.addEventListener("click", async () => {
    const copied = navigator.clipboard.writeText(box.querySelector("pre").textContent);
    button.textContent = await copied.then(() => "Copied", () => "Not copied");
    setTimeout(() => (button.textContent = "Copy"), 2000);
  });
  box.append(button);
}

async function refresh(live) {
  const text = document.hidden ? null : await fetch(location.href).then((it) => it.text(), () => "");
  if (text !== null) {
    const fresh = new DOMParser().parseFromString(text, "text/html").getElementById("live");
    document.getElementById("stale").hidden = fresh !== null;
    if (fresh && fresh.innerHTML !== live.innerHTML) {
      const focused = live.querySelector("a:focus")?.href;
      live.replaceChildren(...fresh.childNodes);
      [...live.querySelectorAll("a")].find((link) => link.href === focused)?.focus();
    }
  }
  setTimeout(refresh, 1000, live);
}

const live = document.getElementById("live");
if (live) setTimeout(refresh, 1000, live);
