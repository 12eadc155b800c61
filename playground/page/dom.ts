type Child = Node | string | false | undefined;

/** The only way that the page makes elements. A string becomes a text node, so nothing is ever parsed as markup. */
export function element<Name extends keyof HTMLElementTagNameMap>(
  name: Name,
  properties: Partial<Omit<HTMLElementTagNameMap[Name], "innerHTML" | "outerHTML">> = {},
  ...children: Child[]
): HTMLElementTagNameMap[Name] {
  const made = Object.assign(document.createElement(name), properties);
  made.append(...children.filter((child) => child !== false && child !== undefined));
  return made;
}

/** An element of index.html. */
export function byId<Kind extends HTMLElement = HTMLElement>(id: string): Kind {
  return document.getElementById(id) as Kind;
}

/** Radio buttons are used because the browser then handles the arrow keys. */
export function radioGroup(
  name: string,
  className: string,
  options: readonly (readonly [value: string, ...label: Child[]])[],
  chosen: string,
  choose: (value: string) => void,
): HTMLElement {
  const buttons = options.map(([value, ...label]) => {
    const input = element("input", { type: "radio", name, checked: value === chosen, onchange: () => choose(value) });
    return element("label", {}, input, ...label);
  });
  return element("div", { className, role: "radiogroup", ariaLabel: name }, ...buttons);
}

/** Whether the text reached the clipboard, which a page without HTTPS does not have. */
export async function copy(text: string): Promise<boolean> {
  try {
    await navigator.clipboard.writeText(text);
    return true;
  } catch {
    return false;
  }
}
