// The link that restores a question. All is in the fragment, which a browser sends to no server.

export function remember(question) {
  const fragment = `#${new URLSearchParams(question)}`;
  if (fragment !== location.hash) history.pushState(null, "", fragment);
}

/** Those of `kb`, `reasoning` and `query` that the address has. */
export const remembered = () => Object.fromEntries(new URLSearchParams(location.hash.slice(1)));

export async function copyLink(button) {
  try {
    await navigator.clipboard.writeText(location.href);
    button.textContent = "Copied";
  } catch {
    // Only a secure page has a clipboard.
    button.textContent = "Copy it from the address bar";
  }
  setTimeout(() => (button.textContent = "Copy link"), 2500);
}
