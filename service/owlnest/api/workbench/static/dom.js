// Building elements. A string is always text: nothing in the workbench is ever parsed as markup.

export const byId = (id) => document.getElementById(id);

/** `html("p.quiet", {title, onclick}, ...children)`. The attributes are optional, and empty children are skipped. */
export const html = (selector, ...rest) => build("http://www.w3.org/1999/xhtml", selector, rest);
export const svg = (selector, ...rest) => build("http://www.w3.org/2000/svg", selector, rest);

export function fill(element, ...children) {
  element.replaceChildren();
  for (const child of children.flat(Infinity)) {
    if (child || child === 0) element.append(child);
  }
  return element;
}

export function button(text, onclick, attributes = {}) {
  return html("button", { type: "button", onclick, ...attributes }, text);
}

/** The text, as a link if the address is one of the web. Any other scheme could run code. */
export function linkTo(address, text = address) {
  const isWeb = /^https?:\/\//i.test(address);
  return isWeb ? html("a", { href: address, target: "_blank", rel: "noopener noreferrer" }, text) : text;
}

export const number = (value) => value.toLocaleString("en");
export const counted = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;

function build(namespace, selector, rest) {
  const [tag, ...classes] = selector.split(".");
  const element = document.createElementNS(namespace, tag);
  const attributes = rest[0]?.constructor === Object ? rest.shift() : {};
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (value !== null && value !== undefined) element.setAttribute(name, value);
  }
  if (classes.length) element.classList.add(...classes);
  return fill(element, rest);
}
