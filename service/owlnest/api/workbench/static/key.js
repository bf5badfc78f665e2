// The API key: asked for when the server wants one, and kept for as long as the tab.

import { byId } from "./dom.js";

const STORED = "owlnest-key";
const dialog = byId("key");
const form = dialog.querySelector("form");
let asking = null;

form.elements.cancel.addEventListener("click", () => dialog.close());

export function authorization() {
  const key = sessionStorage.getItem(STORED);
  // A header holds bytes, one to a character.
  return key ? { Authorization: `Bearer ${String.fromCharCode(...new TextEncoder().encode(key))}` } : {};
}

/** Resolves to whether a key was entered. Requests that are refused together share one dialog. */
export function askForKey() {
  asking ??= new Promise((resolve) => {
    form.reset();
    form.querySelector(".notice").hidden = !sessionStorage.getItem(STORED);
    sessionStorage.removeItem(STORED);
    dialog.returnValue = "";
    dialog.onclose = () => {
      const entered = dialog.returnValue === "entered";
      if (entered) sessionStorage.setItem(STORED, form.elements.key.value);
      asking = null;
      resolve(entered);
    };
    dialog.showModal();
  });
  return asking;
}
